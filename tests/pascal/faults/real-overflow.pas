_PROGRAM FAULTY;
_VAR X: REAL;
_BEGIN
  WRITE('BEFORE');
  X := 2;
  _WHILE TRUE _DO
    X := X * X (* FAULT: arithmetic overflow *)
_END.
