_PROGRAM BAD;
_LABEL 1;
_VAR I: INTEGER; D: 0..9; X: REAL; A: _ARRAY [1..3] _OF CHAR;
_PROCEDURE P(_VAR N: INTEGER); _BEGIN _END;
_BEGIN
  I := J;                             (* ERROR: МНОЖИТ 6 *)
  I := J + 1;
  I := X;                             (* ERROR: TO 1 *)
  D := 10;                            (* ERROR: ГР ДИА 0 *)
  I := X _DIV 2;                      (* ERROR: ТЕРМ 4 *)
  A[4] := 'A';                        (* ERROR: ПЕРЕМ 3 *)
  A['A'] := 'A';                      (* ERROR: ПЕРЕМ 4 *)
  I := (1 + 2;                        (* ERROR: МНОЖИТ 3 *)
  _IF I _THEN;                        (* ERROR: IF 0 *)
  _WHILE I > 0 I := 0;                (* ERROR: WHILE 1 *)
  _FOR X := 1 _TO 2 _DO;              (* ERROR: FOR 0 *)
  _CASE I _OF 1: ; 1: _END;           (* ERROR: CASE 2 *)
  _WITH I _DO;                        (* ERROR: WITH 3 *)
  _IF A = A _THEN;                    (* ERROR: ВЫРАЖ 3 *)
  P(1);                               (* ERROR: ПАРАМ 4 *)
  P(I, I);                            (* ERROR: ПАРАМ 1 *)
  I := TRUNC('A');                    (* ERROR: СТФУН 4 *)
  WRITE(I:X);                         (* ERROR: WRITE 0 *)
  PUT(INPUT);                         (* ERROR: PUT 10 *)
  NEW(I);                             (* ERROR: NEW 6 *)
  _GOTO 1;                            (* ERROR: БЛОК 26 *)
  I := 1
  I := 2                              (* ERROR: БЛОК 14 *)
_END                                  (* ERROR: ЗАГОЛ 6 *)
