_PROGRAM FAULTY;
_VAR D: 0..9;
_BEGIN
  WRITE('BEFORE');
  D := 0;
  D := D - 1 (* FAULT: the value is outside 0..9 *)
_END.
