// Feeds BT.656 words from stimulus.hex through a design, and writes what comes out to result.hex.

`timescale 1ns / 1ps

// The design under test: makes a negative of the picture's luma.
module negative (
    input wire clock,
    input wire [9:0] word_in,
    output reg [9:0] word_out
);
  reg [29:0] last_three = 0;
  reg in_picture = 0;
  reg is_luma = 0;
  wire is_xyz = last_three == {10'h3FF, 10'h000, 10'h000};

  always @(posedge clock) begin
    last_three <= {last_three[19:0], word_in};
    is_luma <= is_xyz ? 0 : !is_luma;
    if (is_xyz) in_picture <= word_in[7:6] == 0;  // V = 0 and H = 0
    else if (word_in == 10'h3FF) in_picture <= 0;
    word_out <= in_picture && is_luma ? 10'd1004 - word_in : word_in;
  end
endmodule

module testbench;
  // Two frames of 12 lines of 24 samples.
  parameter WORDS = 2 * 12 * 24 * 2;

  reg [9:0] stimulus[0:WORDS-1];
  reg clock = 0;
  reg [9:0] word_in;
  wire [9:0] word_out;
  integer i, result;

  negative under_test (clock, word_in, word_out);

  initial begin
    $readmemh("stimulus.hex", stimulus);
    result = $fopen("result.hex", "w");
    for (i = 0; i < WORDS; i = i + 1) begin
      word_in = stimulus[i];
      #18.5 clock = 1;
      #18.5 clock = 0;
      $fwrite(result, "%h\n", word_out);
    end
    $fclose(result);
    $finish;
  end
endmodule
