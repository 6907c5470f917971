_PROGRAM FAULTY;
_VAR X: REAL;
_BEGIN
  WRITE('BEFORE');
  X := EXP(43.6);
  X := EXP(43.7) (* FAULT: the result of EXP is too large *)
_END.
