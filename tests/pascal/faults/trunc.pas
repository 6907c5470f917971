_PROGRAM FAULTY;
_VAR I: INTEGER;
_BEGIN
  WRITE('BEFORE');
  I := TRUNC(1E12);
  I := TRUNC(2E12) (* FAULT: the real number is too large for an integer *)
_END.
