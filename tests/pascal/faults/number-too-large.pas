_PROGRAM FAULTY;
_VAR T: TEXT; X: REAL;
_BEGIN
  WRITE('BEFORE');
  WRITELN(T, '1E30'); RESET(T);
  READ(T, X) (* FAULT: arithmetic overflow *)
_END.
