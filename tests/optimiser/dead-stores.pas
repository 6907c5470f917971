(* With statics flatten inline. The result of TWICE goes straight to its use. UNUSED has a name,
   so it is stored although nothing reads it. *)
_PROGRAM TEST;
_VAR G: INTEGER;
_FUNCTION TWICE(N: INTEGER): INTEGER;
_BEGIN TWICE := 0; TWICE := N + N _END;
_PROCEDURE SUBJECT;
_VAR I, UNUSED: INTEGER;
_BEGIN _FOR I := 1 _TO 3 _DO _BEGIN UNUSED := I; G := TWICE(G) + 1 _END _END;
_BEGIN SUBJECT; WRITELN(G) _END.
