_PROGRAM FAULTY;
_VAR X: REAL;
_BEGIN
  WRITE('BEFORE');
  X := 0;
  X := 1 / X; (* FAULT: division by zero *)
  X := 2
_END.
