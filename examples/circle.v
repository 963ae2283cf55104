// Is the point (a, b) inside a circle of radius 5?
module circle(input [2:0] a, input [2:0] b, output y);
  assign y = a * a + b * b < 25;
endmodule
