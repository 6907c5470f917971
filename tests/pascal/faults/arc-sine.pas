_PROGRAM FAULTY;
_VAR X: REAL;
_BEGIN
  WRITE('BEFORE');
  X := ARCSIN(-1);
  X := ARCSIN(1.001) (* FAULT: ARCSIN of a number outside -1..1 *)
_END.
