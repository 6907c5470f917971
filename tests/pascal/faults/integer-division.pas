_PROGRAM FAULTY;
_VAR I: INTEGER;
_BEGIN
  WRITE('BEFORE');
  I := 0;
  I := 1 _MOD I; (* FAULT: division by zero *)
  I := 2
_END.
