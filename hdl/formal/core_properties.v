`default_nettype none

// What the core must do, for any levels on its pins at any time. One step of the proof is one
// instant, and `was_` names the level an instant earlier.
module core_properties #(
    parameter integer CHIPS         = 1,
    parameter integer DETECTION     = 1,
    parameter integer HOLDING_EDGE  = 1,
    parameter integer AUTO_SHUTDOWN = 0,
    parameter integer CHANNELS      = 16,
    parameter integer SPECIAL_MODE  = 0,
    parameter integer SECOND_LATCH  = 0
) (
    input wire reset, clk, sdi, le, oe_n, overtemp,
    input wire [CHANNELS*CHIPS-1:0] led_fault
);
  localparam integer WIDTH = CHANNELS * CHIPS;
  localparam SPECIAL = SPECIAL_MODE != 0, SECOND = SECOND_LATCH != 0;

  wire sdo, detecting, cut_off, second_opened, second_closed;
  wire [1:0] opened, closed, switch, low_edges, steering;
  wire [CHIPS-1:0] shutdown;
  wire [WIDTH-1:0] out_n, register, latch, configuration, second_held;
  wire [3:0] oe_samples, le_samples;

  // The flow turns the inner signals into ports.
  ledsink_core_with_gain core (
      .reset(reset), .clk(clk), .sdi(sdi), .le(le), .oe_n(oe_n), .overtemp(overtemp),
      .led_fault(led_fault), .sdo(sdo), .out_n(out_n), .detecting(detecting), .shutdown(shutdown),
      .configuration(configuration), .shift_q(register), .latch(latch),
      .\output_latch.opened_q (opened[0]), .\configuration_latch.opened_q (opened[1]),
      .\output_latch.closed_q (closed[0]), .\configuration_latch.closed_q (closed[1]),
      .\second_latch.opened_q (second_opened), .\second_latch.closed_q (second_closed),
      .\second_latch.held_q (second_held),
      .switch_q(switch), .low_edges_q(low_edges), .steering_q(steering), .cut_off_q(cut_off),
      .oe_samples_q(oe_samples), .le_samples_q(le_samples)
  );

  reg started = 1'b0;
  reg was_reset, was_clk, was_sdi, was_le, was_oe_n, was_overtemp, was_detecting;
  reg [WIDTH-1:0] was_fault, was_register, was_latch, was_configuration;

  wire running = started && !reset && !was_reset;
  wire rises = running && clk && !was_clk;

  // A record of the pins, kept apart from the core's own.
  reg [2:0] edges;  // since reset, up to 4
  reg [3:0] oe_seen, le_seen;
  reg [1:0] low_run;  // edges with OE low in detection mode, up to 2
  reg [2:0] was_key_edge;  // 3 or 4 while Special Mode is switching, else 0
  reg reading;
  reg [WIDTH-1:0] result;
  reg [$clog2(WIDTH):0] shifts;  // since the result was loaded
  reg [WIDTH-1:0] when_oe_fell;  // the latch, when OE was last high

  wire [WIDTH-1:0] shown = SECOND && !oe_n && !reset ? when_oe_fell : latch;
  wire st_key = DETECTION != 0 && rises && edges == 4 && {oe_seen, was_oe_n} == 5'b10111;
  wire third_edge = SPECIAL && rises && edges >= 2 && {oe_seen[1:0], was_oe_n} == 3'b101;
  wire fifth_edge = rises && was_key_edge == 4 && !third_edge;
  wire [2:0] key_edge =
      !SPECIAL || !running ? 0 : third_edge ? 3 : !rises ? was_key_edge : was_key_edge == 3 ? 4 : 0;
  wire entry_key = SPECIAL ? fifth_edge && le_seen[0] : st_key && {le_seen, was_le} == 5'b00010;
  wire exit_key = SPECIAL ? fifth_edge && !le_seen[0] : st_key && {le_seen, was_le} == 5'b00000;

  // A latch that is open at a key's third edge takes that edge's data.
  wire writes = le && key_edge == 0 || third_edge && was_le && was_key_edge == 0;
  wire writes_gain = writes && SPECIAL && detecting;
  wire writes_outputs = writes && !writes_gain;

  wire loads = rises && was_detecting && !was_oe_n && low_run >= (SPECIAL ? 2 : 1);
  wire holds = rises && was_detecting && was_oe_n && low_run == 2 && HOLDING_EDGE != 0 && !SPECIAL;
  wire moves = rises && !loads && !holds;
  wire [WIDTH-1:0] good = was_overtemp ? 0 : was_latch & ~was_fault;

  always @($global_clock) begin
    started <= 1'b1;
    {was_reset, was_clk, was_sdi, was_le, was_oe_n} <= {reset, clk, sdi, le, oe_n};
    {was_overtemp, was_detecting, was_fault} <= {overtemp, detecting, led_fault};
    {was_register, was_latch, was_configuration} <= {register, latch, configuration};
    was_key_edge <= key_edge;
    if (oe_n || reset) when_oe_fell <= latch;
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
    // These are races in any real chip.
    if (was_reset && !reset) assume (clk == was_clk && le == was_le);
    if (rises) assume (le || !was_le);
    if (SECOND && was_reset && !reset) assume (oe_n == was_oe_n);
    if (SECOND && rises) assume (oe_n || !was_oe_n);

    if (reset) reset_clears : assert (register == 0 && latch == 0 && &out_n && !detecting);
    if (moves) edge_shifts : assert (register == {was_register[WIDTH-2:0], was_sdi});
    if (running && !rises) register_waits_for_an_edge : assert (register == was_register);
    sdo_is_the_top_bit : assert (sdo == register[WIDTH-1]);
    if (!reset && writes_outputs) open_latch_follows : assert (latch == register);
    if (running && !writes_outputs) closed_latch_holds : assert (latch == was_latch);
    if (reset || !SPECIAL) gain_starts_full : assert (&configuration);
    if (writes_gain) special_mode_writes_the_gain : assert (configuration == register);
    if (running && !writes_gain) gain_holds : assert (configuration == was_configuration);
    if (running && key_edge != 0 && !third_edge)
      switching_ignores_le : assert (latch == was_latch && configuration == was_configuration);
    outputs_follow_the_latch : assert (out_n == ~(shown & {WIDTH{!oe_n && !overtemp}}));
    shutdown_is_an_empty_latch :
    assert (shutdown[0] == (AUTO_SHUTDOWN != 0 && latch[CHANNELS-1:0] == 0));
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
      if (!SPECIAL)
        assert (was_detecting ? edges == 4 && low_run == (oe_seen[0] ? 0 : oe_seen[1] ? 1 : 2)
                              : low_run == 0);
      if (reading)
        assert (shifts < WIDTH && was_register >> shifts == (result << shifts) >> shifts);
      if (!rises) begin
        assert (le_samples == (le_seen | 4'b1111 << edges));
        assert ((oe_samples | 4'b1111 << edges) == (oe_seen | 4'b1111 << edges));
      end
      if (!le) assert (opened[0] == closed[0]);
    end
    if (SECOND && started && !reset && !oe_n)
      assert (second_opened == second_closed && second_held == when_oe_fell);
    if (SPECIAL && started) begin
      assert (switch == {key_edge == 4, key_edge == 3} && (key_edge == 0 || switch != 0));
      assert (cut_off == (key_edge == (clk ? 4 : 3)));
      if (key_edge == 0) assert (steering == {detecting, !detecting});
      else if (steering != 0)
        assert (key_edge == 3 && steering == {detecting, !detecting} &&
                register == (detecting ? configuration : latch));
      assert (((opened ^ closed) & ~(le && !cut_off ? steering : 2'b00)) == 0);
      if (!running) assert (oe_samples == 0 && low_edges == 0);
      else if (!rises) begin
        assert (oe_samples >> edges == 0 && low_edges == {low_run == 2, low_run != 0});
        if (key_edge != 0) assert (edges >= key_edge);
        if (key_edge == 3) assert (oe_seen[2:0] == 3'b101);
      end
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
      if (HOLDING_EDGE != 0 && !SPECIAL) edge_holds : cover (holds);
      result_is_read : cover (running && reading && !rises && shifts == 3);
    end
    if (SECOND) begin
      next_word_waits : cover (running && !out_n[0] && !latch[0]);
      oe_shows_the_next_word : cover (running && was_oe_n && !out_n[1] && out_n[0]);
    end
    if (SPECIAL) begin
      le_is_ignored : cover (running && key_edge == 4 && le && latch != register);
      third_edge_is_latched : cover (third_edge && latch != was_latch);
      switch_starts_afresh : cover (third_edge && was_key_edge == 4);
      fifth_edge_lets_le_in : cover (fifth_edge && configuration != was_configuration);
      gain_is_kept : cover (running && !detecting && configuration[1:0] == 2'b10);
      edge_after_a_window_shifts : cover (moves && reading && shifts == 0 && was_oe_n);
    end
  end
endmodule

`resetall
