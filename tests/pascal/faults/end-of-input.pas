_PROGRAM FAULTY;
_VAR I: INTEGER;
_PROCEDURE ASK;
_BEGIN
  READ(I) (* FAULT: reading a number past the end of a file *)
_END;
_BEGIN
  WRITE('BEFORE');
  ASK
_END.
