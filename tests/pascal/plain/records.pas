PROGRAM Records (Input, Output);
{ A sorted tree of names (* with strings, value parameters and a local file }
LABEL 99;
CONST title = 'Name      Age';
TYPE name = PACKED ARRAY [1..10] OF Char;
     link = ^node;
     person = RECORD who: name; age: 0..150 END;
     node = RECORD item: person; left, right: link END;
VAR root: link; p: person; scratch: FILE OF person;

PROCEDURE print_subtree(t: link); FORWARD;

PROCEDURE print_sub(t: link);
BEGIN WITH t^, item DO Writeln(who, age:3) END;

PROCEDURE print_subtree;
BEGIN
  IF t <> NIL THEN WITH t^ DO BEGIN print_subtree(left); print_sub(t); print_subtree(right) END
END;

PROCEDURE insert(VAR t: link; p: person);
BEGIN
  IF t = NIL THEN BEGIN New(t); t^.item := p; t^.left := NIL; t^.right := NIL END
  ELSE IF p.who < t^.item.who THEN insert(t^.left, p) ELSE insert(t^.right, p);
  p.age := 0
END;

VAR select, branch: Integer;
BEGIN
  root := NIL; Rewrite(scratch);
  WHILE True DO BEGIN
    Readln(p.who);
    IF p.who = 'end' THEN GOTO 99;
    Readln(p.age); Write(scratch, p)
  END;
99: Reset(scratch); select := 0;
  WHILE NOT Eof(scratch) DO BEGIN Read(scratch, p); insert(root, p); select := select + p.age END;
  p.who := 'Z'; branch := 1; p.age := branch; insert(root, p);
  Writeln(title); print_subtree(root); Writeln('', select:13)
END.
