_PROGRAM FAULTY;
_PROCEDURE TAKE(_VAR I: INTEGER); _BEGIN _END;
_PROCEDURE CALL(_PROCEDURE P);
_BEGIN
  P(1) (* FAULT: the arguments do not suit the routine that was passed as a parameter *)
_END;
_BEGIN
  WRITE('BEFORE');
  CALL(TAKE)
_END.
