`default_nettype none

// What ledsink_controller must do, whatever its user and SDO do.
module controller_properties #(
    // For a part with a second latch: its least pulse of OE, in cycles.
    parameter integer OE_CYCLES = 0
) (
    input wire clk, rst, in_last, in_valid, detect, fault_ready, led_sdo,
    input wire [15:0] in_data,
    input wire [7:0] brightness
);
  localparam integer FRAME = 3, ENTER = 4, WINDOW = 6, READ = 7, EXIT = 8;

  wire in_ready, led_clk, led_sdi, led_le, led_oe_n, shown;
  wire fetching, shifting, latching, starting, last_word, last_bit, wanted, due;
  wire low_phase, has_edge;
  wire [9:0] pass;
  wire [15:0] word;
  wire [3:0] bit_number;
  wire [7:0] pwm;

  // The flow turns the inner signals into ports.
  ledsink_controller controller (
      .clk(clk), .rst(rst), .in_data(in_data), .in_last(in_last), .in_valid(in_valid),
      .in_ready(in_ready), .brightness(brightness), .detect(detect), .fault_ready(fault_ready),
      .led_clk(led_clk), .led_sdi(led_sdi), .led_le(led_le), .led_oe_n(led_oe_n),
      .led_sdo(led_sdo), .shown_q(shown), .\pins.pwm_q (pwm),
      .pass_q(pass), .word_q(word), .bit_q(bit_number), .fetching_q(fetching),
      .shifting_q(shifting), .latching_q(latching), .starting_q(starting), .last_word_q(last_word),
      .last_bit_q(last_bit), .wanted_q(wanted), .due_q(due),
      .\pins.low_phase_q (low_phase), .\pins.edge_q (has_edge)
  );

  reg started = 1'b0;
  reg was_clk, was_le, was_sdi;
  reg [47:0] given;  // the last three words taken
  reg [4:0] owed;  // how many of their bits have yet to be clocked
  reg [15:0] rebuilt;  // from the pins, as a chip would
  reg [1:0] requests;  // not yet answered by an entry key; up to 3

  wire rises = led_clk && !was_clk;
  wire taken = in_valid && in_ready;
  wire delivers = rises && owed != 0;
  wire le_sampled = rises && led_le;  // no entry key forms without this
  wire [2:0] next_requests = requests + detect - le_sampled;

  always @(posedge clk) begin
    started <= 1'b1;
    {was_clk, was_le, was_sdi} <= {led_clk, led_le, led_sdi};
    if (taken) given <= {given[31:0], in_data};
    if (delivers) rebuilt <= {rebuilt[14:0], led_sdi};
    owed     <= owed + (taken ? 16 : 0) - delivers;
    requests <= next_requests > 3 ? 3 : next_requests;
    if (rst) {given, owed, rebuilt, requests} <= 0;
  end

  wire edge_on_its_way = low_phase && has_edge || rises;
  wire [4:0] unsent = shifting ? 16 - bit_number : 0;
  wire key_step_left = shifting && last_word && bit_number == 15;
  wire key_to_come = pass[ENTER] && !key_step_left || led_le && edge_on_its_way;

  always @* begin  // verilog_lint: waive always-comb
`ifdef COVERING
    // One run is enough for a cover, and is far quicker to find than to search for.
    assume ({rst, in_valid, in_last, detect, fault_ready, led_sdo} == {!started, 5'b11110});
    assume (in_data == 16'hA5C3 && brightness == 0);
`endif
    if (!started) assume (rst);
    else begin
      // With nothing owed, this says that the chip holds the last word given.
      pins_carry_the_words_given : assert (rebuilt == given[owed+:16]);
      if (rises) data_is_steady_at_an_edge : assert (led_sdi == was_sdi && led_le == was_le);
      if (pass[FRAME] && rises) frame_has_no_extra_edge : assert (owed != 0);
      if (led_le && !was_le) latch_waits_for_the_word : assert (owed == 0);
      if (le_sampled) no_entry_key_unasked : assert (requests != 0);

      // What induction needs to know about the state.
      assert (pass != 0 && (pass & pass - 1) == 0);
      assert ({1'b0, fetching} + shifting + latching == 1 && (fetching || !starting));
      assert (!(low_phase && led_clk));
      if (shifting) assert (last_bit == (bit_number == 15));
      if (latching) assert (!(pass[ENTER] || pass[WINDOW] || pass[READ] || pass[EXIT]));
      if (due) assert (wanted && pass[FRAME]);
      assert (owed == (pass[FRAME] ? unsent + edge_on_its_way : 0));
      if (pass[FRAME] && starting) assert (!edge_on_its_way);
      if (pass[FRAME] && shifting) assert (word == (given[15:0] << bit_number & 16'hFFFF));
      if (pass[FRAME] && edge_on_its_way) assert (led_sdi == given[owed-1]);
      if (led_le && edge_on_its_way) assert (pass[ENTER] && key_step_left);
      assert (requests >= {1'b0, wanted} + key_to_come);

      // Each condition above can arise.
      word_is_latched : cover (led_le && !was_le && rebuilt == 16'hA5C3);
      key_is_sent : cover (le_sampled);
    end
  end

  generate
    if (OE_CYCLES != 0) begin : gen_second_latch
      localparam integer BLANKED = OE_CYCLES + 1, RELIT = 2 * OE_CYCLES + 2;

      // Bit n is the level n cycles ago.
      reg [RELIT:1] past_le, past_oe_n, past_full, past_running = 0;
      always @(posedge clk) begin
        past_le      <= {past_le, led_le};
        past_oe_n    <= {past_oe_n, led_oe_n};
        past_full    <= {past_full, brightness == 255};
        past_running <= {past_running, started && !rst};
      end

      wire le_fell_and_stayed = past_le == 1 << RELIT - 1;

      always @* begin  // verilog_lint: waive always-comb
        // So OE's next fall shows the frame, at any brightness.
        if (&past_running[BLANKED:1] && past_le[BLANKED])
          oe_is_high_after_le : assert (led_oe_n || past_oe_n[BLANKED-1:1] != 0);
        if (&past_running && &past_full && le_fell_and_stayed)
          full_brightness_comes_back : assert (!led_oe_n);

        // What induction needs to know about the state.
        if (started) assert (pass[FRAME] && !wanted && (shown || !led_le) && pwm != 255);
      end
    end
  endgenerate
endmodule

`resetall
