// Stands for your design: three registers on a 20-bit bus. `upset` inverts a bit of luma in the middle one.
module retimer (
    input clk,
    input upset,
    input in_valid,
    input [9:0] in_c,
    input [9:0] in_y,
    output out_valid,
    output [9:0] out_c,
    output [9:0] out_y
);
  reg [20:0] first = 0, second = 0, third = 0;

  always @(posedge clk) begin
    first  <= {in_valid, in_c, in_y};
    second <= first ^ {16'b0, upset, 4'b0};
    third  <= second;
  end

  assign {out_valid, out_c, out_y} = third;
endmodule
