(* ---- The library of 1988 as CODE sees it: its cells, and the bodies of entries.madlen. ---- *)

(* ДЖИН told its programs that it was there by a word, whose text is ТАМБОВ. *)
_PROCEDURE SIGNON(FIRST, LAST: INTEGER; UNDERJINN: BOOLEAN);
_BEGIN
  CORE@[OUTSTART] := FIRST; OUTEND := LAST; RESTART; CORE@[CHANNELS] := 1;
  (* All ones, the exponent of an integer as a real, minus one, and the end of a message. *)
  CORE@[74000B] := 7777777777777777C; CORE@[74022B] := 64T; CORE@[74043B] := 402T; CORE@[76017B] := ETX;
  (* The control words that write to the terminal and ask after it. A program adds the addresses. *)
  CORE@[76401B] := 0420000011120000C; CORE@[76402B] := 0120000001120000C;
  _IF UNDERJINN _THEN CORE@[76233B] := 'ТАМБОВ'
_END;

_PROCEDURE PUTONE;
_BEGIN APPEND(PRINTER) _END;

(* Prints the text at an address, up to its end code. *)
_PROCEDURE ANNOUNCE(ADDRESS: INTEGER);
_BEGIN DISPLAY(ADDRESS, 77777B) _END;

(* BIND with the prompt at an address, or with the usual one if that is zero. *)
_PROCEDURE CONVERSE(ADDRESS: INTEGER);
_VAR USUAL: INTEGER;
_BEGIN
  USUAL := '-≡172    ';
  _IF ADDRESS = 0 _THEN ADDRESS := REF(USUAL);
  BIND(CORE@[ADDRESS], 60)
_END;

