_PROGRAM FAULTY;
_VAR X: REAL;
_BEGIN
  WRITE('BEFORE');
  X := LN(0) (* FAULT: LN of a number that is not positive *)
_END.
