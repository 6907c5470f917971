{ A game against the machine, in Pascal as textbooks print it.
  Type your moves on the paper. }
program matches(input, output);
var left, taken: integer;
begin
  left := 18;
  writeln('We take 1, 2 or 3 matches in turn.');
  writeln('Whoever takes the last one wins.');
  while left > 0 do
  begin
    writeln('There are ', left:1, '. How many do you take?');
    readln(taken);
    if (taken < 1) or (taken > 3) or (taken > left) then
      writeln('That is against the rules.')
    else
    begin
      left := left - taken;
      if left = 0 then writeln('You win.')
      else
      begin
        taken := left mod 4;
        if taken = 0 then taken := 1;
        left := left - taken;
        writeln('I take ', taken:1, '.');
        if left = 0 then writeln('I win.')
      end
    end
  end
end.
