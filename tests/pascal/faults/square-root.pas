_PROGRAM FAULTY;
_VAR X: REAL;
_BEGIN
  WRITE('BEFORE');
  X := SQRT(-1) (* FAULT: SQRT of a negative number *)
_END.
