(* With nothing else. An argument waits in a temporary while a later one calls the same function. *)
_PROGRAM TEST;
_FUNCTION GAP(A, B: INTEGER): INTEGER;
_BEGIN GAP := A - B _END;
_FUNCTION NESTED(N: INTEGER): INTEGER;
_BEGIN NESTED := GAP(N, GAP(N, 1)) _END;
_FUNCTION FACT(N: INTEGER): INTEGER;
_BEGIN _IF N = 0 _THEN FACT := 1 _ELSE FACT := N * FACT(N - 1) _END;
_BEGIN WRITELN(NESTED(9), FACT(5)) _END.
