(* ---- A dialogue of 1988. OUTPUT is packed into a buffer, which the program's CODE may send to
   the terminal itself. ---- *)

(* Shows the words from FIRST to LAST, and ends the line if they hold an end of text. *)
_PROCEDURE DISPLAY(FIRST, LAST: INTEGER); EXTERNAL;

_PROCEDURE RESTART;
_BEGIN CORE@[OUTPLACE] := CORE@[OUTSTART]; PARTCOUNT := 0 _END;

_PROCEDURE PACKBYTE(C: CHAR);
_BEGIN
  PARTIAL := SHIFT(PARTIAL, -8) _OR C; PARTCOUNT := PARTCOUNT + 1;
  _IF PARTCOUNT = 6 _THEN _BEGIN
    CORE@[CORE@[OUTPLACE]] := PARTIAL; CORE@[OUTPLACE] := CORE@[OUTPLACE] + 1; PARTCOUNT := 0
  _END
_END;

(* Fills the last word with FILLER, prints the buffer and empties it. *)
_PROCEDURE SEND(FILLER: CHAR);
_VAR I: INTEGER;
_BEGIN
  _REPEAT PACKBYTE(FILLER) _UNTIL PARTCOUNT = 0;
  _IF ODD(CORE@[CHANNELS]) _THEN DISPLAY(CORE@[OUTSTART], CORE@[OUTPLACE] - 1)
  _ELSE _BEGIN
    _FOR I := 0 _TO 6 * (CORE@[OUTPLACE] - CORE@[OUTSTART]) - 1 _DO SHOW(BYTE(CORE@[CORE@[OUTSTART]], I));
    MUTE := FALSE
  _END;
  RESTART
_END;

_PROCEDURE TRANSMIT;
_BEGIN SEND(EOT) _END;

(* Code 200 is a run of no blanks, so a full buffer can be printed in the middle of a line. *)
_PROCEDURE STOW(C: CHAR);
_BEGIN _IF CORE@[OUTPLACE] >= OUTEND _THEN SEND(200B); PACKBYTE(C) _END;

_PROCEDURE SIGNOFF;
_BEGIN
  _IF (OUTEND <> 0) _AND ((PARTCOUNT > 0) _OR (CORE@[OUTPLACE] > CORE@[OUTSTART])) _THEN TRANSMIT
_END;

