(* ---- The devices of a program whose characters are in ASCII. bezam's channels take that code.
   Under another supervisor, and in a job, the text goes through the printer and the cards. ---- *)

(* SAY and the function after it give zero if the channel has done the work. *)
_FUNCTION SAY(FIRST, LAST: INTEGER): INTEGER; EXTERNAL;
_FUNCTION HEAR(TEXT: INTEGER): INTEGER; EXTERNAL;

_PROCEDURE TABLES(OUTWARDS, INWARDS: INTEGER);
_BEGIN TOGOST := OUTWARDS; FROMGOST := INWARDS _END;

_FUNCTION INWARD(C: CHAR): CHAR;
_BEGIN INWARD := BYTE(FROMGOST@, C) _END;

_FUNCTION OUTWARD(C: CHAR): CHAR;
_BEGIN OUTWARD := BYTE(TOGOST@, C) _END;

_PROCEDURE FLUSH;
_VAR I: INTEGER;
_BEGIN
  _IF QUEUED = 0 _THEN EXIT;
  MIDLINE := QUEUE[QUEUED - 1] <> EOL;
  _IF SAY(REF(QUEUE), REF(QUEUE[QUEUED - 1])) <> 0 _THEN
    _FOR I := 0 _TO QUEUED - 1 _DO _IF QUEUE[I] = EOL _THEN FEED _ELSE STAMP(OUTWARD(QUEUE[I]), 1);
  QUEUED := 0
_END;

_PROCEDURE SHOW(C: CHAR);
_BEGIN
  QUEUE[QUEUED] := C; QUEUED := QUEUED + 1;
  _IF (C = EOL) _OR (QUEUED = WIDEST) _THEN FLUSH
_END;

_PROCEDURE FINISH;
_BEGIN FLUSH; _IF MIDLINE _THEN SHOW(EOL) _END;

(* An unfinished line is shown first, because it may be a question. *)
_PROCEDURE REFILL;
_VAR I, WORD: INTEGER;
_BEGIN
  FLUSH;
  _IF HEAR(REF(CARD)) = 0 _THEN EXIT;
  CARD[0] := 364T; INTAKE(REF(CARD));
  _FOR I := 0 _TO 95 _DO _BEGIN
    WORD := SHIFT(WORD, -8) _OR INWARD(BYTE(CARD, I));
    _IF I _MOD 6 = 5 _THEN CARD[I _DIV 6] := WORD
  _END
_END;

