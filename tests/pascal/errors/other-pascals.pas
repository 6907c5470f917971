program turbo;
uses crt;                                  (* ERROR: БЛОК 13 *)
const days: array [1..2] of integer = (31, 28); (* ERROR: БЛОК 3 *)
var s: string[20]; t: string;              (* ERROR: ТИП 19 *)
    n: integer = 0;                        (* ERROR: БЛОК 8 *)
    big: set of 1..1000;                   (* ERROR: ТИП 0 *)
procedure sum(a: array of integer);        (* ERROR: ТИП 24 *)
var u: string;
begin
  n := a[1] + random(6)                    (* ERROR: МНОЖИТ 6 *)
end;
begin
  s := 'one' ; t := s; n := random(2) + days[1];
  n += 1;                                  (* ERROR: БЛОК 0 *)
  writeln("two");                          (* ERROR: БЛОК 0 *)
  writeln(#65);                            (* ERROR: БЛОК 0 *)
  n := n shl 2;                            (* ERROR: ТЕРМ 0 *)
  while true do break;                     (* ERROR: TO 5 *)
  if n = 1 then n := 2; else n := 3        (* ERROR: БЛОК 14 *)
end.
