// A lock that opens for one code of five bits: x[4] to x[0] must be 0, 1, 0, 1, 1.
module lock(input [4:0] x, output open);
  wire two, three, four;
  assign two = x[0] & x[1];
  assign three = two & ~x[2];
  assign four = three & x[3];
  assign open = four & ~x[4];
endmodule
