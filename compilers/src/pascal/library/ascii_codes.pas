  (* The ends of a line and of a text, the tab, and the small E of an exponent. *)
  EOL = '≡012'; EOT = '≡004'; HTAB = '≡011'; SMALLE = '≡145';
