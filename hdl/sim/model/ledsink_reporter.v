`timescale 1ps / 1ps

// Prints and counts findings.
module ledsink_reporter #(
    parameter integer STOP_ON_ERROR = 0,
    parameter integer MAX_MESSAGES  = 0,
    parameter         WAIVE         = "",
    parameter integer STRICT        = 0,
    parameter integer SKEW_PS       = 0,
    parameter integer LANES         = 1
) (
    input  wire [ 63:0] now,
    output reg  [ 31:0] errors,
    output reg  [ 31:0] findings,
    output reg  [127:0] error_id,   // of the latest error, in ASCII
    output reg  [127:0] warning_id
);
  `include "ledsink_rules.vh"

  reg [8*256-1:0] path;  // of the instance that the messages name
  reg [RULES-1:0] waived;
  reg [RULES-1:0] broken;  // since take_broken_rules
  integer printed[0:RULES-1];
  reg [127:0] ids[0:RULES-1], shown_ids[0:RULES-1];  // worked out once, for speed
  reg ending;  // findings belong to the end of the run, not to an instant
  time ended_at;
  localparam integer NO_LANE = -1;
  integer lane;  // that the findings are about

  // The latest findings as {lane, rule id, time, measured, limit}, for the benches' harness.
  // It empties the ring each instant, and no instant can give as many as the ring holds.
  localparam integer RING_SIZE = RULES + 2 * LANES;
  // verilator lint_save
  // verilator lint_off UNUSEDSIGNAL
  reg [351:0] finding_ring[0:RING_SIZE-1];
  // verilator lint_restore

  // Viewers show the zeros that pad a string as dots.
  function [127:0] with_spaces(input [127:0] id);
    // verilator no_inline_task
    begin
      with_spaces = id;
      while (with_spaces[127:120] == 0) with_spaces = {with_spaces[119:0], " "};
    end
  endfunction

  function automatic [8*24-1:0] ns(input [63:0] ps);
    // verilator no_inline_task
    reg [8*24-1:0] digits;
    begin
      $sformat(digits, "%0d.%03d ns", ps / 1000, ps % 1000);
      ns = digits;
    end
  endfunction

  task read_waivers;
    reg [8*512-1:0] list, id;
    reg [7:0] letter;
    reg known;
    integer i, rule;
    begin
      waived = 0;
      // verilator lint_save
      // verilator lint_off WIDTH
      list   = {WAIVE, ","};  // of any length
      // verilator lint_restore
      id     = 0;
      for (i = list == "," ? 0 : 511; i >= 0; i = i - 1) begin
        letter = list[8*i+:8];
        if (letter != "," && letter != " " && letter != 0) id = {id[8*511-1:0], letter};
        else if (id != 0) begin
          known = 1'b0;
          for (rule = 0; rule < RULES; rule = rule + 1)
            if (id == {{8 * 496{1'b0}}, ids[rule]}) {known, waived[rule]} = 2'b11;
          if (!known) $fatal(1, "ledsink: %0s: WAIVE names \"%0s\", an unknown rule id", path, id);
          id = 0;
        end
      end
    end
  endtask

  task start(input [8*256-1:0] instance_path);
    integer rule;
    begin
      path       = instance_path;
      errors     = 0;
      findings   = 0;
      broken     = 0;
      ending     = 1'b0;
      lane       = NO_LANE;
      error_id   = with_spaces("none");
      warning_id = with_spaces("none");
      for (rule = 0; rule < RULES; rule = rule + 1) begin
        printed[rule]   = 0;
        ids[rule]       = RULE_IDS[128*rule+:128];
        shown_ids[rule] = with_spaces(ids[rule]);
      end
      read_waivers;
    end
  endtask

  // A rule's number needs only its low bits as an index.
  // verilator lint_save
  // verilator lint_off UNUSEDSIGNAL
  function is_printed(input integer rule);
    is_printed = MAX_MESSAGES == 0 || printed[rule] < MAX_MESSAGES;
  endfunction

  function is_waived(input integer rule);
    is_waived = waived[rule];
  endfunction
  // verilator lint_restore

  task print_finding(input integer rule, input [63:0] at, input [8*160-1:0] text);
    begin
      if (is_printed(rule)) begin
        $write("ledsink: %0s: %0s at %0d.%03d ns in ", IS_ERROR[rule] ? "error" : "warning",
               ids[rule], at / 1000, at % 1000);
        // Icarus takes as long over a string's padding as over its letters.
        if (path >> 8 * 32 == 0) $write("%0s: ", path[0+:8*32]);
        else $write("%0s: ", path);
        if (text >> 8 * 80 == 0) $display("%0s", text[0+:8*80]);
        else $display("%0s", text);
      end else if (printed[rule] == MAX_MESSAGES)
        $display("ledsink: info: further %0s findings in %0s are not printed (MAX_MESSAGES)",
                 ids[rule], path);
      // Without a flush, cocotb's own output can land in the middle of the line.
      if (MAX_MESSAGES == 0 || printed[rule] <= MAX_MESSAGES) $fflush;
      printed[rule] = printed[rule] + 1;
    end
  endtask

  task report(input integer rule, input [63:0] measured, input [63:0] limit,
              input [8*160-1:0] text);
    reg [63:0] at;
    if (!waived[rule]) begin
      at = ending ? ended_at : now;
      finding_ring[findings%RING_SIZE] = {lane, ids[rule], at, measured, limit};
      findings = findings + 1;
      broken[rule] = 1'b1;
      print_finding(rule, at, text);
      if (IS_ERROR[rule]) error_id = shown_ids[rule];
      else warning_id = shown_ids[rule];
      if (IS_ERROR[rule] || STRICT != 0) begin
        errors = errors + 1;
        if (STOP_ON_ERROR != 0) begin
          if (IS_ERROR[rule]) $fatal(1, "ledsink: stopped at the first error (STOP_ON_ERROR)");
          else $fatal(1, "ledsink: stopped at the first warning (STOP_ON_ERROR and STRICT)");
        end
      end
    end
  endtask

  task too_short(input integer rule, input [8*48-1:0] what, input [63:0] measured,
                 input [63:0] limit, input [159:0] symbol);
    reg [8*160-1:0] text;
    reg [8*64-1:0] subject;
    reg [8*27-1:0] source;
    begin
      text = 0;
      if (is_printed(rule)) begin
        source = SKEW_PS != 0 && TAKES_SKEW[rule] ? {symbol, " + skew"} : {56'd0, symbol};
        if (lane == NO_LANE) $sformat(subject, "%0s", what);
        else $sformat(subject, "%0s on lane %0d", what, lane);
        $sformat(text, "%0s is %0s, minimum %0s (%0s)", subject, ns(measured), ns(limit), source);
        if (rule == SDI_HOLD && measured == 0)
          text = {text[8*102-1:0], "; it moved with the edge: setup and hold are both in doubt"};
        if (rule == LE_RACE) text = {text[8*120-1:0], "; the latch may take the old or new data"};
        if (rule == ROW_BLANKING) text = {text[8*126-1:0], "; the old row glows in the new one"};
      end
      report(rule, measured, limit, text);
    end
  endtask

  task unknown_input(input [23:0] pin);
    reg [8*160-1:0] text;
    begin
      $sformat(text, "%0s turned X or Z", pin);
      report(UNKNOWN_INPUT, 0, 0, text);
    end
  endtask

  task bench_in_seconds;
    reg [8*160-1:0] text;
    begin
      $sformat(text, "the bench seems to count in seconds, so no limit was checked: %0s",
               "give it a `timescale 1ns/1ps");
      report(TIMESCALE, 0, 0, text);
    end
  endtask

  // Prints "<what> at <time> in <instance>", and the remark if it is not 0.
  task info(input [8*32-1:0] what, input [8*64-1:0] remark);
    begin
      if (remark == 0) $display("ledsink: info: %0s at %0s in %0s", what, ns(now), path);
      else $display("ledsink: info: %0s at %0s in %0s, %0s", what, ns(now), path, remark);
      $fflush;
    end
  endtask

  // Ends a line that the caller began with $write.
  task end_info;
    begin
      $display(" at %0s in %0s", ns(now), path);
      $fflush;
    end
  endtask

  // Findings between these two calls carry the time `at`.
  task open_end_of_run(input [63:0] at);
    begin
      ending   = 1'b1;
      ended_at = at;
    end
  endtask

  task close_end_of_run;
    ending = 1'b0;
  endtask

  // Findings between these two calls name the lane, if there are several.
  task open_lane(input integer number);
    lane = LANES > 1 ? number : NO_LANE;
  endtask

  task close_lane;
    lane = NO_LANE;
  endtask

  // A bit for each rule that was reported since the last call.
  task take_broken_rules(output [RULES-1:0] rules);
    begin
      rules  = broken;
      broken = 0;
    end
  endtask
endmodule
