(* BIND makes a new line the input, and RESET(INPUT) goes back to the lines that were not its own. *)
_PROGRAM DIALOGUE;
_PROCEDURE ECHO;
_BEGIN
  _WHILE _NOT EOLN(INPUT) _DO _BEGIN WRITE(INPUT@); GET(INPUT) _END;
  GET(INPUT); WRITELN(EOF(INPUT))
_END;
_BEGIN
  ECHO;
  BIND('ИМЯ: '); ECHO;
  BIND; INPUT@ := '*'; ECHO;
  RESET(INPUT); ECHO; ECHO
_END.
