  (* GOST has no tab and no small letters, so a blank and the ten of an exponent stand in. *)
  EOL = '≡175'; EOT = '≡172'; HTAB = ' '; SMALLE = '⏨';
