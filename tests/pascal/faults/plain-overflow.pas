program factorials(output);
var i, product: integer;
begin
  write('before'); product := 1;
  for i := 1 to 20 do
    product := product * i (* FAULT: the integer is larger than `maxint`, which is 1099511627775 *)
end.
