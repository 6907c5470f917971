(* CODE sees the frames, the accumulator and the three constants, and keeps its registers. *)
_PROGRAM INSERTS;
_TYPE TRIPLE = _RECORD A, B, C: INTEGER _END;
_VAR FIRST, SECOND: INTEGER; R: TRIPLE; ROW: _ARRAY [1..3] _OF INTEGER; X: REAL; P: @TRIPLE;
_PROCEDURE OCTAL(WORD: INTEGER);
_BEGIN
  CODE(=11ПА-17,ЦИФРА:2СЧ3=СД/-3/,2ЗЧ3=МР,); OUTPUT@ := ; PUT(OUTPUT); CODE(11КЦЦИФРА=);
  WRITELN
_END;
_PROCEDURE TABLES;
_BEGIN CODE(С;ТАБЛ:5,); CODE(17,Ч;ДОЛЯ:0.25,Л;БИТ:В1/3,Э;ВТОРОЙ=ТАБЛ(1),К;) _END;
(*=C-*) _FUNCTION ONE: INTEGER; (*=C+*)
_BEGIN CODE(ПБЦИФРА=,ЦИФРА:СЧ13=); ONE := ; _END;
_BEGIN
  FIRST := 20; CODE(1СЧ12=АС13,1ЗЧ13=); WRITELN(SECOND:1, ONE:2);
  OCTAL(1234567012345670C);
  CODE(СЧТАБЛ=АСВТОРОЙ,АСБИТ=‘5 + 15 + 8‘); FIRST := ; SECOND := 2; ROW[SECOND] := ; WRITELN(FIRST:1, ROW[2]:2);
  CODE(СЧДОЛЯ=); X := ; WRITELN(X:1:1);
  CODE(СЧ11=); P := ; WRITELN(P = _NIL);
  CODE(Э05310=,); FIRST := ; WRITELN(FIRST _DIV 50 _DIV 3600:1);
  R := [1, 2, 3]; R := [, 7]; WRITELN(R.A:1, R.B:2, R.C:2);
  WRITE('END'); CODE(ПБ76002=); WRITELN('NEVER')
_END.
