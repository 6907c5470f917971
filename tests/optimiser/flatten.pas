(* With statics. G is read before the call that changes it. *)
_PROGRAM TEST;
_VAR G: INTEGER;
_FUNCTION NEXT: INTEGER;
_BEGIN G := G + 1; NEXT := G _END;
_PROCEDURE SUBJECT;
_BEGIN _IF (G > 0) _AND _NOT (G + NEXT = 4) _THEN G := 0 _END;
_BEGIN G := 1; SUBJECT; WRITELN(G) _END.
