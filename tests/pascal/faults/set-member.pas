_PROGRAM FAULTY;
_VAR S: _SET _OF 0..47; I: INTEGER;
_BEGIN
  WRITE('BEFORE');
  I := 48;
  S := [I] (* FAULT: a member of a set is outside 0..47 *)
_END.
