`timescale 1ns/1ps
(* top = 1 *)
module m(a, \b[0] , s, y);
  input [0:1] a; input \b[0] , s; output [3:0] y; /* c */
  wire signed [1:0] w; wire n;
  nand #(1, 2) g (n, a[0], \b[0] ), (k, s, 1'b1);
  assign #1 { w[1], w[0] } = s ? {2{n}} : ~a, y[3:2] = w ^~ 2'hx;
  assign y[1] = 4'h6 >> { k, &a };
  buf (y[0], !n || k && s);
endmodule
