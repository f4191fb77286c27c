`default_nettype none

// What ledsink_core must do, for any levels on its pins at any time. One step of the proof is one
// instant, and `was_` names the level an instant earlier.
module core_properties #(
    parameter integer CHIPS         = 1,
    parameter integer DETECTION     = 1,
    parameter integer HOLDING_EDGE  = 1,
    parameter integer AUTO_SHUTDOWN = 0
) (
    input wire reset, clk, sdi, le, oe_n, overtemp,
    input wire [16*CHIPS-1:0] led_fault
);
  localparam integer WIDTH = 16 * CHIPS;

  wire sdo, detecting, opened, closed;
  wire [CHIPS-1:0] shutdown;
  wire [WIDTH-1:0] out_n, register, latch;
  wire [3:0] oe_samples, le_samples;

  // The flow turns the inner signals into ports.
  ledsink_core core (
      .reset(reset), .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .overtemp(overtemp),
      .led_fault(led_fault), .sdo(sdo), .out_n(out_n), .detecting(detecting), .shutdown(shutdown),
      .shift_q(register), .latch(latch), .opened_q(opened), .closed_q(closed),
      .oe_samples_q(oe_samples), .le_samples_q(le_samples)
  );

  reg started = 1'b0;
  reg was_reset, was_clk, was_sdi, was_le, was_oe_n, was_overtemp, was_detecting;
  reg [WIDTH-1:0] was_fault, was_register, was_latch;

  wire running = started && !reset && !was_reset;
  wire rises = running && clk && !was_clk;

  // A record of the pins, kept apart from the core's own.
  reg [2:0] edges;  // since reset, up to 4
  reg [3:0] oe_seen, le_seen;
  reg [1:0] low_run;  // edges with OE low in detection mode, up to 2
  reg reading;
  reg [WIDTH-1:0] result;
  reg [$clog2(WIDTH):0] shifts;  // since the result was loaded

  wire key = DETECTION != 0 && rises && edges == 4 && {oe_seen, was_oe_n} == 5'b10111;
  wire entry_key = key && {le_seen, was_le} == 5'b00010;
  wire exit_key = key && {le_seen, was_le} == 5'b00000;
  wire loads = rises && was_detecting && !was_oe_n && low_run != 0;
  wire holds = rises && was_detecting && was_oe_n && low_run == 2 && HOLDING_EDGE != 0;
  wire moves = rises && !loads && !holds;
  wire [WIDTH-1:0] good = was_overtemp ? 0 : was_latch & ~was_fault;

  always @($global_clock) begin
    started <= 1'b1;
    {was_reset, was_clk, was_sdi, was_le, was_oe_n} <= {reset, clk, sdi, le, oe_n};
    {was_overtemp, was_detecting, was_fault} <= {overtemp, detecting, led_fault};
    {was_register, was_latch} <= {register, latch};
    if (rises) begin
      edges   <= edges + (edges != 4);
      oe_seen <= {oe_seen, was_oe_n};
      le_seen <= {le_seen, was_le};
      low_run <= was_detecting && !was_oe_n ? low_run + (low_run != 2) : 0;
    end
    if (moves) {reading, shifts} <= {reading && shifts != WIDTH - 1, shifts + 1'b1};
    if (loads) {reading, result, shifts} <= {1'b1, good, {$clog2(WIDTH) + 1{1'b0}}};
    if (!running) {edges, low_run, reading} <= 0;
  end

  always @* begin  // verilog_lint: waive always-comb
    if (!started) assume (reset);
    // Both are races in any real chip.
    if (was_reset && !reset) assume (clk == was_clk && le == was_le);
    if (rises) assume (le || !was_le);

    if (reset) reset_clears : assert (register == 0 && latch == 0 && &out_n && !detecting);
    if (moves) edge_shifts : assert (register == {was_register[WIDTH-2:0], was_sdi});
    if (running && !rises) register_waits_for_an_edge : assert (register == was_register);
    sdo_is_the_top_bit : assert (sdo == register[WIDTH-1]);
    if (!reset && le) open_latch_follows : assert (latch == register);
    if (running && !le) closed_latch_holds : assert (latch == was_latch);
    outputs_follow_the_latch : assert (out_n == ~(latch & {WIDTH{!oe_n && !overtemp}}));
    shutdown_is_an_empty_latch : assert (shutdown[0] == (AUTO_SHUTDOWN != 0 && latch[15:0] == 0));
    if (running)
      only_keys_change_the_mode : assert (detecting == (entry_key || was_detecting && !exit_key));
    if (loads) window_loads_the_result : assert (register == good);
    if (holds) holding_edge_holds : assert (register == was_register);
    if (running && reading && !rises)
      result_comes_in_order : assert (sdo == result[WIDTH-1-shifts]);

    // What induction needs to know about the state.
    if (!running && started) assert (register == 0 && !detecting && le_samples == 4'b1111);
    if (running) begin
      assert (edges <= 4 && low_run <= 2 && (DETECTION != 0 || !was_detecting));
      assert (was_detecting ? edges == 4 && low_run == (oe_seen[0] ? 0 : oe_seen[1] ? 1 : 2)
                            : low_run == 0);
      if (reading)
        assert (shifts < WIDTH && was_register >> shifts == (result << shifts) >> shifts);
      if (!rises) begin
        assert (le_samples == (le_seen | 4'b1111 << edges));
        assert ((oe_samples | 4'b1111 << edges) == (oe_seen | 4'b1111 << edges));
      end
      if (!le) assert (opened == closed);
    end

    // Each condition above can arise.
    if (started) reset_again : cover (reset && !was_reset && was_register != 0);
    a_one_shifts : cover (moves && register[1:0] == 2'b10);
    latch_is_open : cover (rises && le && latch != was_latch);
    latch_is_closed : cover (rises && !le && latch != register && latch != 0);
    led_is_lit : cover (running && !out_n[0]);
    if (DETECTION != 0) begin
      mode_is_entered : cover (entry_key && !was_detecting);
      mode_is_left : cover (exit_key && was_detecting);
      result_is_mixed : cover (loads && good[1:0] == 2'b10 && was_latch[0]);
      if (HOLDING_EDGE != 0) edge_holds : cover (holds);
      result_is_read : cover (running && reading && !rises && shifts == 3);
    end
  end
endmodule

`resetall
