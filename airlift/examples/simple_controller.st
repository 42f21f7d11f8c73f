(* The airlift's start, stop and protection in IEC 61131-3, to copy and change.

       airlift check --quick --controller examples/simple_controller.st

   It is the logic of simple_controller.py, and passes the whole check with no waiver. Left out, for brevity: doubting
   a transmitter that lies, and picking up a start driven by hand. Its choking of Z3 is crude too: a simplified start
   may raise the alarm SeparatorHigh for a minute, so it fails `airlift run full-cycle`, which expects no alarm.

   Read it from the end: the configuration lists the I/O, the program Airlift is one cycle, and the chart Sequence is
   the algorithm. The names of the I/O are those of `airlift tags --format iec`. The units are MPa, kg/s, m/s, t and %.
   Before each scan an output holds the value in force, so one that is not assigned keeps the operator's value. *)

{attribute 'time_unit' := 's'}

TYPE
    Readings : STRUCT  (* of the transmitters; 0 while one reports a failure *)
        receiver_mpa : LREAL;
        separator_mpa : LREAL;
        outlet_mpa : LREAL;
        mixer_mpa : LREAL;
        mixer_air : LREAL;
        outlet_air : LREAL;
        outlet_water : LREAL;
        outlet_solids : LREAL;
        doser_solids : LREAL;
        velocity : LREAL;  (* of the water in the supply pipe *)
        hopper_t : LREAL;
        level : LREAL;  (* in the separator *)
    END_STRUCT;

    PlantPhase : (AtRest, Preparing, SpeedingUp, Producing, Clearing, Closing, Latched);  (* groups of stages *)

    StageInfo : STRUCT  (* what the other blocks know of the chart *)
        name : STRING;
        number : DINT;  (* counts the changes of stage *)
        phase : PlantPhase;
        is_collecting : BOOL;  (* from Start until Stop *)
        is_carrying : BOOL;  (* the flow has nodules to lift *)
        elapsed_s : LREAL;
        limit_s : LREAL;  (* a start that stays here for longer is stuck; 0 for no limit *)
        done : BOOL;
    END_STRUCT;
END_TYPE


(* ---------------------------------------------------- Tools ----------------------------------------------------- *)

(* A valve's command after it has moved at this rate for one cycle. *)
FUNCTION Moved : LREAL
VAR_INPUT command, percent_per_s, cycle_s : LREAL; END_VAR
    Moved := LIMIT(0.0, command + percent_per_s * cycle_s, 100.0);
END_FUNCTION

(* The time since the last call. *)
FUNCTION_BLOCK CycleClock
VAR_OUTPUT seconds : LREAL; END_VAR
VAR timer : TON; END_VAR
    timer(IN := TRUE, PT := T#1h);
    seconds := TIME_TO_LREAL(timer.ET) / TIME_TO_LREAL(T#1s);  (* makers differ on the unit of this conversion *)
    timer(IN := FALSE);
    timer(IN := TRUE);
END_FUNCTION_BLOCK

(* An on-delay timer that starts anew in each stage. *)
FUNCTION_BLOCK StageTimer
VAR_INPUT IN : BOOL; PT : TIME; END_VAR
VAR_OUTPUT Q : BOOL; END_VAR
VAR_EXTERNAL stage : StageInfo; END_VAR
VAR timer : TON; number : DINT; END_VAR
    IF number <> stage.number THEN
        number := stage.number;
        timer(IN := FALSE);
    END_IF;
    timer(IN := IN, PT := PT);
    Q := timer.Q;
END_FUNCTION_BLOCK


(* -------------------------------------------------- Observing --------------------------------------------------- *)

FUNCTION_BLOCK Transmitters
VAR_EXTERNAL
    Receiver_Pressure : LREAL;    Health_Receiver_Pressure : BOOL;
    Separator_Pressure : LREAL;   Health_Separator_Pressure : BOOL;
    Outlet_Pressure : LREAL;      Health_Outlet_Pressure : BOOL;
    Mixer_Pressure : LREAL;       Health_Mixer_Pressure : BOOL;
    Mixer_AirFlow : LREAL;        Health_Mixer_AirFlow : BOOL;
    Outlet_AirFlow : LREAL;       Health_Outlet_AirFlow : BOOL;
    Outlet_WaterFlow : LREAL;     Health_Outlet_WaterFlow : BOOL;
    Outlet_SolidsFlow : LREAL;    Health_Outlet_SolidsFlow : BOOL;
    Doser_SolidsFlow : LREAL;     Health_Doser_SolidsFlow : BOOL;
    SupplyPipe_Velocity : LREAL;  Health_SupplyPipe_Velocity : BOOL;
    Hopper_Mass : LREAL;          Health_Hopper_Mass : BOOL;
    Separator_Level : LREAL;      Health_Separator_Level : BOOL;
    Design_supply_kg_m : LREAL;   meter : Readings;
END_VAR
    meter.receiver_mpa := SEL(Health_Receiver_Pressure, 0.0, Receiver_Pressure);
    meter.separator_mpa := SEL(Health_Separator_Pressure, 0.0, Separator_Pressure);
    meter.outlet_mpa := SEL(Health_Outlet_Pressure, 0.0, Outlet_Pressure);
    meter.mixer_mpa := SEL(Health_Mixer_Pressure, 0.0, Mixer_Pressure);
    meter.mixer_air := SEL(Health_Mixer_AirFlow, 0.0, Mixer_AirFlow);
    meter.outlet_air := SEL(Health_Outlet_AirFlow, 0.0, Outlet_AirFlow);
    meter.outlet_water := SEL(Health_Outlet_WaterFlow, 0.0, Outlet_WaterFlow);
    meter.outlet_solids := SEL(Health_Outlet_SolidsFlow, 0.0, Outlet_SolidsFlow);
    meter.doser_solids := SEL(Health_Doser_SolidsFlow, 0.0, Doser_SolidsFlow);
    meter.hopper_t := SEL(Health_Hopper_Mass, 0.0, Hopper_Mass);
    meter.level := SEL(Health_Separator_Level, 0.0, Separator_Level);
    (* The outlet's meter stands in for a failed one in the supply pipe. *)
    meter.velocity := SEL(Health_SupplyPipe_Velocity, meter.outlet_water / Design_supply_kg_m, SupplyPipe_Velocity);
END_FUNCTION_BLOCK

(* Estimates how far the last nodules in the riser have yet to rise. *)
FUNCTION_BLOCK LoadTracker
VAR_INPUT loaded : BOOL; END_VAR  (* nodules may be entering at the foot *)
VAR_OUTPUT sweep_m, unswept_m : LREAL; END_VAR
VAR_EXTERNAL
    Doser_Run : BOOL;  Z4_Command : LREAL;
    Design_supply_length_m : LREAL;  Design_lift_sweep_m : LREAL;
    Design_settling_m_s : LREAL;  Design_water_depth_m : LREAL;
    meter : Readings;  stage : StageInfo;  cycle_s : LREAL;
END_VAR
VAR dumped : StageTimer; END_VAR
    sweep_m := 1.25 * (Design_supply_length_m + Design_lift_sweep_m);  (* with room for stragglers *)
    IF loaded THEN
        unswept_m := sweep_m;
    END_IF;
    IF Doser_Run THEN
        unswept_m := sweep_m;
    ELSIF stage.is_carrying THEN
        unswept_m := unswept_m - (meter.velocity - Design_settling_m_s) * cycle_s;
    ELSE
        dumped(IN := Z4_Command > 0.0, PT := T#1s * (1.3 * Design_water_depth_m / Design_settling_m_s));
        IF dumped.Q THEN
            unswept_m := 0.0;
        END_IF;
    END_IF;
END_FUNCTION_BLOCK

(* Finds the reason to trip now, if there is one. *)
FUNCTION_BLOCK Protection
VAR_OUTPUT
    cause : STRING;
    standing : STRING;  (* a cause that can be seen at rest too, and forbids a reset *)
END_VAR
VAR_EXTERNAL
    Command_EmergencyStop : BOOL;  Alarm_ControllerLost_Active : BOOL;  Power_Available : BOOL;
    Compressor_Run : BOOL;  Compressor_Running : BOOL;
    Design_trip_receiver_mpa : LREAL;  Design_trip_separator_mpa : LREAL;
    Design_trip_outlet_mpa : LREAL;  Design_trip_velocity_m_s : LREAL;
    meter : Readings;  stage : StageInfo;
END_VAR
VAR no_air : StageTimer; stands : StageTimer; blocked : StageTimer; slow : StageTimer; END_VAR
    IF NOT Power_Available THEN standing := 'power lost';
    ELSIF meter.receiver_mpa > Design_trip_receiver_mpa THEN standing := 'receiver pressure';
    ELSIF meter.separator_mpa > Design_trip_separator_mpa THEN standing := 'separator pressure';
    ELSE standing := '';
    END_IF;

    no_air(IN := Compressor_Run AND NOT Compressor_Running, PT := T#3s);
    stands(IN := standing <> '', PT := T#3s);
    blocked(IN := stage.is_carrying AND meter.outlet_mpa > Design_trip_outlet_mpa, PT := T#5s);
    slow(IN := stage.is_carrying AND meter.velocity < Design_trip_velocity_m_s, PT := T#30s);

    IF Command_EmergencyStop THEN cause := 'emergency stop';
    ELSIF Alarm_ControllerLost_Active THEN cause := 'this controller was cut off';
    ELSIF no_air.Q THEN cause := 'compressor stopped';
    ELSIF stands.Q THEN cause := standing;
    ELSIF blocked.Q THEN cause := 'outlet blocked';
    ELSIF slow.Q THEN cause := 'flow too slow';
    ELSIF stage.limit_s > 0.0 AND stage.elapsed_s > stage.limit_s THEN cause := 'the start is stuck';
    ELSE cause := '';
    END_IF;
END_FUNCTION_BLOCK

(* Chooses the kind of start, and the hopper delay tP. *)
FUNCTION_BLOCK StartPlan
VAR_INPUT hose_s : LREAL; END_VAR
VAR_OUTPUT
    uppz : BOOL;  (* the simplified start: the pipe is still drained, so no water need be displaced *)
    delay_s : LREAL;
END_VAR
VAR_EXTERNAL
    Health_Mixer_Pressure : BOOL;  Z2_IsClosed : BOOL;
    Controller_StartKind : STRING;  Controller_HopperDelay : LREAL;
    Design_compressor_reach_mpa : LREAL;  Design_hopper_start_t : LREAL;  Design_hopper_fill_kg_s : LREAL;
    Design_supply_length_m : LREAL;  Design_lift_sweep_m : LREAL;  Design_running_velocity_m_s : LREAL;
    Design_displacement_s : LREAL;  Design_switching_s : LREAL;
    meter : Readings;
END_VAR
VAR filling_s, lifting_s : LREAL; END_VAR
    uppz := Health_Mixer_Pressure AND meter.mixer_mpa < 0.97 * Design_compressor_reach_mpa AND Z2_IsClosed;

    (* tP = (Mn - m) / filling rate - tk - tz - ts. From the first air to a carrying flow, ts, takes three passages. *)
    filling_s := (Design_hopper_start_t - meter.hopper_t) * 1000.0 / Design_hopper_fill_kg_s + hose_s;
    lifting_s := 3.0 * (Design_supply_length_m + Design_lift_sweep_m) / Design_running_velocity_m_s;
    IF uppz THEN
        delay_s := MAX(filling_s - lifting_s, 0.0);
        Controller_StartKind := 'simplified';
    ELSE
        delay_s := MAX(filling_s - lifting_s - (Design_displacement_s + Design_switching_s), 0.0);
        Controller_StartKind := 'full';
    END_IF;
    Controller_HopperDelay := delay_s;
END_FUNCTION_BLOCK


(* ---------------------------------------------------- Loops ----------------------------------------------------- *)

(* Opens Z3 this far, as fast as the separator can take the air. *)
FUNCTION_BLOCK Venting
VAR_INPUT widest : LREAL; END_VAR
VAR_EXTERNAL
    Z3_Command : LREAL;
    Design_trip_separator_mpa : LREAL;  Design_separator_mpa : LREAL;
    Design_vent_air_kg_s : LREAL;  Design_z3_stroke_s : LREAL;
    meter : Readings;  cycle_s : LREAL;
END_VAR
VAR room_mpa, load, rate : LREAL; END_VAR
    room_mpa := 0.5 * (Design_trip_separator_mpa - Design_separator_mpa);
    load := MAX(meter.outlet_air / Design_vent_air_kg_s, (meter.separator_mpa - Design_separator_mpa) / room_mpa);
    rate := LIMIT(-1.0, 1.0 - load, 1.0) * 100.0 / Design_z3_stroke_s;
    Z3_Command := MIN(Moved(Z3_Command, rate, cycle_s), widest);
END_FUNCTION_BLOCK

(* Keeps Z1 shut, and Z2 and Z3 as wide open as a lifting plant allows. *)
FUNCTION_BLOCK Throttling
VAR_EXTERNAL
    Z1_Command : LREAL;  Z2_Command : LREAL;  Z3_Command : LREAL;
    Design_high_level_percent : LREAL;  Design_z3_stroke_s : LREAL;  Design_working_receiver_mpa : LREAL;
    Design_max_air_kg_s : LREAL;  Design_flushing_velocity_m_s : LREAL;
    meter : Readings;  stage : StageInfo;  cycle_s : LREAL;
END_VAR
VAR margin : LREAL; END_VAR
    Z1_Command := 0.0;

    (* Z3 closes if the separator's drain cannot take the water. *)
    margin := (Design_high_level_percent - meter.level) / 20.0;
    Z3_Command := Moved(Z3_Command, LIMIT(-1.0, margin, 1.0) * 100.0 / Design_z3_stroke_s, cycle_s);

    (* Z2 opens only while the air keeps up. Opened at once, it lets the sea drown the airlift. *)
    margin := 20.0 * (1.0 - meter.receiver_mpa / Design_working_receiver_mpa);
    IF stage.phase = SpeedingUp THEN
        margin := MIN(margin, meter.mixer_air / Design_max_air_kg_s - 0.5);
        margin := MIN(margin, 1.1 - meter.velocity / Design_flushing_velocity_m_s);
    END_IF;
    Z2_Command := Moved(Z2_Command, 0.15 * LIMIT(-1.0, margin, 1.0), cycle_s);
END_FUNCTION_BLOCK

(* Keeps the hopper a little over Mn, and the feed within what the flow can carry. *)
FUNCTION_BLOCK SeabedControl
VAR_INPUT feeding : BOOL; END_VAR
VAR_EXTERNAL
    HosePump_Running : BOOL;
    HosePump_Run : BOOL;  Collector_Run : BOOL;  Collector_RateTrim : LREAL;  Doser_FeedLimit : LREAL;
    Design_hopper_start_t : LREAL;  Design_hopper_high_t : LREAL;  Design_hopper_low_t : LREAL;
    Design_cutoff_velocity_m_s : LREAL;  Design_low_velocity_m_s : LREAL;
    Design_max_feed_kg_s : LREAL;  Design_feed_kg_s : LREAL;
    meter : Readings;  stage : StageInfo;
END_VAR
VAR target_t, pause_t, share : LREAL; END_VAR
    target_t := 0.8 * Design_hopper_start_t + 0.2 * Design_hopper_high_t;
    IF feeding THEN
        pause_t := 0.5 * (target_t + Design_hopper_high_t);
        Collector_RateTrim := LIMIT(50.0, 100.0 + 200.0 * (1.0 - meter.hopper_t / target_t), 120.0);
    ELSE
        pause_t := target_t;
        Collector_RateTrim := 100.0;
    END_IF;
    HosePump_Run := HosePump_Run OR stage.is_collecting;
    Collector_Run := stage.is_collecting AND HosePump_Running
        AND meter.hopper_t < SEL(Collector_Run, 0.9 * pause_t, pause_t);

    share := (meter.velocity - Design_cutoff_velocity_m_s) / (Design_low_velocity_m_s - Design_cutoff_velocity_m_s);
    IF stage.is_collecting THEN
        share := MIN(share, meter.hopper_t / Design_hopper_low_t - 1.0);
    END_IF;
    Doser_FeedLimit := SEL(share >= 1.0, Design_feed_kg_s * MAX(share, 0.0), Design_max_feed_kg_s);
END_FUNCTION_BLOCK


(* ------------------------------------------------- The sequence ------------------------------------------------- *)

(* Tells the other blocks and the operator which stage is active. *)
FUNCTION_BLOCK Announcer
VAR_INPUT name : STRING; phase : PlantPhase; limit_s : LREAL; END_VAR
VAR_EXTERNAL Controller_State : STRING;  stage : StageInfo; END_VAR
    Controller_State := name;
    IF name <> stage.name THEN
        stage.name := name;
        stage.number := stage.number + 1;
        stage.phase := phase;
        stage.is_collecting := phase = Preparing OR phase = SpeedingUp OR phase = Producing;
        stage.is_carrying := phase = Producing OR phase = Clearing;
        stage.elapsed_s := 0.0;
        stage.limit_s := limit_s;
        stage.done := FALSE;
    END_IF;
END_FUNCTION_BLOCK

(* Keeps the drives off and Z1 shut, and vents the pipe if needed. *)
FUNCTION_BLOCK Resting
VAR_INPUT drives_only : BOOL; END_VAR
VAR_EXTERNAL
    Z2_IsClosed : BOOL;  Z1_Command : LREAL;  Z3_Command : LREAL;
    Compressor_Run : BOOL;  Collector_Run : BOOL;  HosePump_Run : BOOL;  Doser_Run : BOOL;
    Design_trip_outlet_mpa : LREAL;  meter : Readings;
END_VAR
VAR vent : Venting; END_VAR
    Compressor_Run := FALSE;
    Collector_Run := FALSE;
    HosePump_Run := FALSE;
    Doser_Run := FALSE;
    IF NOT drives_only THEN
        Z1_Command := 0.0;
        IF Z3_Command > 0.0 OR Z2_IsClosed AND meter.outlet_mpa > Design_trip_outlet_mpa THEN
            vent(widest := 100.0);
        END_IF;
    END_IF;
END_FUNCTION_BLOCK

(* Each stage is a step. While `working`, its action sets the outputs, and sets `stage.done` once the stage is over.
   No two steps share an action, since some compilers then let one step switch it off for the other. *)
FUNCTION_BLOCK Sequence
VAR_INPUT
    start, stop, trip, reset : BOOL;  (* at most one, and only in a stage that takes it *)
    working : BOOL;
    lifting : BOOL;  (* at power-up *)
    uppz : BOOL;
    delay_s, hose_s, sweep_m, unswept_m : LREAL;
END_VAR
VAR_EXTERNAL
    Z1_IsClosed : BOOL;  Z2_IsClosed : BOOL;  Z3_IsClosed : BOOL;  Z3_IsOpen : BOOL;
    Compressor_Running : BOOL;  Subsea_LinkOk : BOOL;  Controller_SimplifiedRestart : BOOL;
    Z1_Command : LREAL;  Z2_Command : LREAL;  Z3_Command : LREAL;  Compressor_FlowSetpoint : LREAL;
    Compressor_Run : BOOL;  Collector_Run : BOOL;  HosePump_Run : BOOL;  Doser_Run : BOOL;
    Design_max_air_kg_s : LREAL;  Design_running_air_kg_s : LREAL;  Design_feed_kg_s : LREAL;
    Design_displaced_mpa : LREAL;  Design_mixer_static_mpa : LREAL;
    Design_feed_velocity_m_s : LREAL;  Design_supply_kg_m : LREAL;  Design_hopper_start_t : LREAL;
    Design_displacement_s : LREAL;  Design_bubble_rise_s : LREAL;  Design_z2_stroke_s : LREAL;
    meter : Readings;  stage : StageInfo;
END_VAR
VAR
    announce : Announcer;
    rest : Resting;
    vent : Venting;
    held : StageTimer;
    surge_ahead, through : BOOL;
END_VAR

    (* Power-up: go on with a plant in production. In any other stage, stop it in good order. *)

    INITIAL_STEP PowerUp: END_STEP
    TRANSITION FROM PowerUp TO Running := Doser_Run AND Collector_Run; END_TRANSITION
    TRANSITION FROM PowerUp TO EmptyingHose := Doser_Run AND NOT Collector_Run OR NOT Doser_Run AND lifting;
    END_TRANSITION
    TRANSITION FROM PowerUp TO Isolating := NOT Doser_Run AND NOT lifting AND Compressor_Run; END_TRANSITION
    TRANSITION FROM PowerUp TO Stopped := NOT Doser_Run AND NOT Compressor_Run; END_TRANSITION

    (* At rest. A trip also shuts Z2, and holds until Reset. *)

    STEP Stopped: StayStopped(N); END_STEP
    ACTION StayStopped:
        announce(name := 'Stopped', phase := AtRest, limit_s := 0.0);
        IF working THEN
            rest(drives_only := FALSE);
        END_IF;
    END_ACTION

    STEP Tripped: StayTripped(N); END_STEP
    ACTION StayTripped:
        announce(name := 'Tripped', phase := Latched, limit_s := 0.0);
        rest(drives_only := NOT working);  (* a trip holds the drives off in Manual too *)
        IF working THEN
            Z2_Command := 0.0;
        END_IF;
    END_ACTION
    TRANSITION FROM Tripped TO Stopped := reset; END_TRANSITION
    TRANSITION FROM Stopped TO HopperDelay := start; END_TRANSITION

    (* Start, 1: let the hopper fill for tP, so that it holds Mn when the airlift is ready. *)

    STEP HopperDelay: AwaitHopper(N); END_STEP
    ACTION AwaitHopper:
        announce(name := 'HopperDelay', phase := Preparing, limit_s := 0.0);
        stage.done := working AND stage.elapsed_s >= delay_s;
    END_ACTION
    TRANSITION FROM HopperDelay TO Displacing := stage.done AND NOT uppz; END_TRANSITION
    TRANSITION FROM HopperDelay TO Aerating := stage.done AND uppz; END_TRANSITION

    (* Start, 2: push the water down the lift pipe with air through Z1, with Z3 shut. *)

    STEP Displacing: Displace(N); END_STEP
    ACTION Displace:
        announce(name := 'Displacing', phase := Preparing, limit_s := 1.5 * Design_displacement_s);
        IF working THEN
            Z3_Command := 0.0;
            Compressor_FlowSetpoint := Design_max_air_kg_s;
            IF Z3_IsClosed THEN
                Z1_Command := 100.0;
                Z2_Command := 100.0;
                Compressor_Run := TRUE;
            END_IF;
            held(IN := meter.receiver_mpa > Design_displaced_mpa AND meter.outlet_mpa > 0.95 * Design_displaced_mpa,
                 PT := T#5s);
            stage.done := held.Q;
        END_IF;
    END_ACTION
    TRANSITION FROM Displacing TO SwitchingValves := stage.done; END_TRANSITION

    (* Start, 3: shut Z2, and then open Z3. *)

    STEP SwitchingValves: SwitchValves(N); END_STEP
    ACTION SwitchValves:
        announce(name := 'SwitchingValves', phase := Preparing, limit_s := 1.5 * Design_bubble_rise_s);
        IF working THEN
            Z2_Command := 0.0;
            Compressor_FlowSetpoint := 0.25 * Design_running_air_kg_s;
            IF Z2_IsClosed THEN
                vent(widest := 100.0);
            END_IF;
            stage.done := Z3_IsOpen;
        END_IF;
    END_ACTION
    TRANSITION FROM SwitchingValves TO Aerating := stage.done; END_TRANSITION

    (* Start, 4: shut Z1, and blow air through the mixer until it reaches the outlet. UPPZ joins here. *)

    STEP Aerating: Aerate(N); END_STEP
    ACTION Aerate:
        announce(name := 'Aerating', phase := Preparing, limit_s := 1.5 * Design_bubble_rise_s);
        IF working THEN
            Z1_Command := 0.0;
            (* The air throws the water above it out in one surge. Z3 holds it back: 45 % is a tenth of its bore. *)
            surge_ahead := Compressor_Running AND meter.mixer_mpa > 0.3 * Design_mixer_static_mpa
                AND meter.outlet_air < 2.0 * Design_running_air_kg_s;
            vent(widest := SEL(surge_ahead, 100.0, 45.0));
            IF Z1_IsClosed AND Z3_IsOpen THEN
                Compressor_Run := TRUE;
                Compressor_FlowSetpoint := Design_running_air_kg_s;
            END_IF;
            (* Venting air leaves the outlet too, so the flow there must match the mixer's for a while. *)
            through := FALSE;
            IF meter.mixer_air > 0.5 * Design_running_air_kg_s THEN
                through := meter.outlet_air / meter.mixer_air > 0.3 AND meter.outlet_air / meter.mixer_air < 3.0;
            END_IF;
            held(IN := through AND Z1_IsClosed, PT := T#90s);
            stage.done := held.Q;
        END_IF;
    END_ACTION
    TRANSITION FROM Aerating TO Accelerating := stage.done; END_TRANSITION

    (* Start, 5: give all the air, while Z2 opens, until the flow can carry nodules. Then start the doser. *)

    STEP Accelerating: Accelerate(N); END_STEP
    ACTION Accelerate:
        announce(name := 'Accelerating', phase := SpeedingUp, limit_s := 1.5 * Design_bubble_rise_s);
        IF working THEN
            Compressor_FlowSetpoint := Design_max_air_kg_s;
            (* An inrush is fast too, but it has no air behind it and nothing leaves the outlet. *)
            held(IN := meter.velocity > Design_feed_velocity_m_s
                     AND meter.mixer_air > 0.7 * Design_running_air_kg_s
                     AND meter.outlet_water > 0.5 * Design_feed_velocity_m_s * Design_supply_kg_m,
                 PT := T#180s);
            stage.done := held.Q AND meter.hopper_t > Design_hopper_start_t;
            IF stage.done THEN
                Doser_Run := TRUE;
                Compressor_FlowSetpoint := Design_running_air_kg_s;
            END_IF;
        END_IF;
    END_ACTION
    TRANSITION FROM Accelerating TO FeedingToOutlet := stage.done; END_TRANSITION

    (* Start, 6: wait for the first nodules at the outlet. *)

    STEP FeedingToOutlet: AwaitNodules(N); END_STEP
    ACTION AwaitNodules:
        announce(name := 'FeedingToOutlet', phase := Producing, limit_s := 0.0);
        IF working THEN
            held(IN := meter.outlet_solids > 0.1 * Design_feed_kg_s, PT := T#10s);
            stage.done := held.Q;
        END_IF;
    END_ACTION
    TRANSITION FROM FeedingToOutlet TO Running := stage.done; END_TRANSITION

    (* Production: the loops do the work. *)

    STEP Running: Produce(N); END_STEP
    ACTION Produce:
        announce(name := 'Running', phase := Producing, limit_s := 0.0);
    END_ACTION
    TRANSITION FROM Running TO EmptyingHose := stop; END_TRANSITION
    TRANSITION FROM FeedingToOutlet TO EmptyingHose := stop; END_TRANSITION

    (* Stop, 1: with the collector off, wait until the hose has been flushed. *)

    STEP EmptyingHose: EmptyHose(N); END_STEP
    ACTION EmptyHose:
        announce(name := 'EmptyingHose', phase := Clearing, limit_s := 0.0);
        stage.done := working AND stage.elapsed_s > 2.5 * hose_s;
    END_ACTION
    TRANSITION FROM EmptyingHose TO EmptyingHopper := stage.done; END_TRANSITION

    (* Stop, 2: stop the hose's pump, and feed until the hopper is empty. *)

    STEP EmptyingHopper: EmptyHopper(N); END_STEP
    ACTION EmptyHopper:
        announce(name := 'EmptyingHopper', phase := Clearing, limit_s := 0.0);
        IF working THEN
            HosePump_Run := FALSE;
            held(IN := meter.doser_solids < 0.01 * Design_feed_kg_s OR NOT Subsea_LinkOk, PT := T#20s);
            stage.done := held.Q;
        END_IF;
    END_ACTION
    TRANSITION FROM EmptyingHopper TO FlushingToOutlet := stage.done; END_TRANSITION

    (* Stop, 3: stop the feed, and lift water until the last nodules are out. *)

    STEP FlushingToOutlet: Flush(N); END_STEP
    ACTION Flush:
        announce(name := 'FlushingToOutlet', phase := Clearing, limit_s := 0.0);
        IF working THEN
            Doser_Run := FALSE;
            Compressor_FlowSetpoint := Design_max_air_kg_s;
            (* A gap in the nodules silences the meter too, so the last ones must also have had time to arrive. *)
            stage.done := unswept_m < 0.0 AND meter.outlet_solids < 0.01 * Design_feed_kg_s OR unswept_m < -sweep_m;
        END_IF;
    END_ACTION
    TRANSITION FROM FlushingToOutlet TO Isolating := stage.done; END_TRANSITION

    (* Stop, 4: stop the air. For UPPZ, Z2 shuts before that, so that the pipe drains. Otherwise it stays open. *)

    STEP Isolating: Isolate(N); END_STEP
    ACTION Isolate:
        announce(name := 'Isolating', phase := Closing, limit_s := 0.0);
        IF working THEN
            IF Controller_SimplifiedRestart THEN
                Z2_Command := 0.0;
            END_IF;
            IF NOT Controller_SimplifiedRestart OR Z2_IsClosed OR stage.elapsed_s >= 2.0 * Design_z2_stroke_s THEN
                Compressor_Run := FALSE;
                stage.done := NOT HosePump_Run OR stage.elapsed_s > 2.5 * hose_s;
            END_IF;
        END_IF;
    END_ACTION
    TRANSITION FROM Isolating TO Stopped := stage.done; END_TRANSITION

    (* A start that is broken off has no nodules to flush. *)

    TRANSITION FROM HopperDelay TO Isolating := stop; END_TRANSITION
    TRANSITION FROM Displacing TO Isolating := stop; END_TRANSITION
    TRANSITION FROM SwitchingValves TO Isolating := stop; END_TRANSITION
    TRANSITION FROM Aerating TO Isolating := stop; END_TRANSITION
    TRANSITION FROM Accelerating TO Isolating := stop; END_TRANSITION

    (* A trip ends any stage. *)

    TRANSITION FROM Stopped TO Tripped := trip; END_TRANSITION
    TRANSITION FROM HopperDelay TO Tripped := trip; END_TRANSITION
    TRANSITION FROM Displacing TO Tripped := trip; END_TRANSITION
    TRANSITION FROM SwitchingValves TO Tripped := trip; END_TRANSITION
    TRANSITION FROM Aerating TO Tripped := trip; END_TRANSITION
    TRANSITION FROM Accelerating TO Tripped := trip; END_TRANSITION
    TRANSITION FROM FeedingToOutlet TO Tripped := trip; END_TRANSITION
    TRANSITION FROM Running TO Tripped := trip; END_TRANSITION
    TRANSITION FROM EmptyingHose TO Tripped := trip; END_TRANSITION
    TRANSITION FROM EmptyingHopper TO Tripped := trip; END_TRANSITION
    TRANSITION FROM FlushingToOutlet TO Tripped := trip; END_TRANSITION
    TRANSITION FROM Isolating TO Tripped := trip; END_TRANSITION
END_FUNCTION_BLOCK


(* -------------------------------------------------- One cycle --------------------------------------------------- *)

PROGRAM Airlift
VAR_EXTERNAL
    Command_Start : BOOL;  Command_Stop : BOOL;  Command_Reset : BOOL;
    Controller_Mode : STRING;  Controller_AutoDump : BOOL;
    Z1_IsClosed : BOOL;  Subsea_LinkOk : BOOL;  Health_Hopper_Mass : BOOL;
    Z2_Command : LREAL;  Z4_Command : LREAL;  Compressor_Run : BOOL;  Doser_Run : BOOL;
    Controller_TripCause : STRING;  Controller_LastRefusal : STRING;
    Design_hose_length_m : LREAL;  Design_hose_velocity_m_s : LREAL;
    stage : StageInfo;  cycle_s : LREAL;
END_VAR
VAR
    clock : CycleClock;
    measure : Transmitters;
    riser : LoadTracker;
    guard : Protection;
    plan : StartPlan;
    chart : Sequence;
    throttle : Throttling;
    seabed : SeabedControl;
    first_cycle : BOOL := TRUE;
    auto, lifting, feeding, must_stop, start, stop, trip, reset : BOOL;
    hose_s : LREAL;  (* a nodule's passage through the hose *)
END_VAR
    (* Observe. *)
    clock();
    cycle_s := clock.seconds;
    stage.elapsed_s := stage.elapsed_s + cycle_s;
    hose_s := Design_hose_length_m / Design_hose_velocity_m_s;
    feeding := Doser_Run;
    measure();
    IF first_cycle THEN
        lifting := Compressor_Run AND Z2_Command > 0.0 AND Z1_IsClosed;
        chart(lifting := lifting);
    END_IF;
    riser(loaded := first_cycle AND (lifting OR Z4_Command > 0.0));
    first_cycle := FALSE;
    guard();

    (* Decide which order the chart gets. A trip acts in Manual too, and takes the plant back to Auto. *)
    trip := guard.cause <> '' AND stage.phase <> Latched;
    IF trip THEN
        Controller_TripCause := guard.cause;
        Controller_Mode := 'Auto';
    END_IF;
    auto := Controller_Mode <> 'Manual';
    must_stop := auto AND (Command_Stop OR NOT Subsea_LinkOk OR NOT Health_Hopper_Mass);
    stop := must_stop AND NOT trip AND stage.is_collecting;

    reset := FALSE;
    IF Command_Reset AND stage.phase = Latched AND NOT must_stop THEN
        IF guard.standing <> '' THEN
            Controller_LastRefusal := CONCAT('Reset refused: ', guard.standing);
        ELSIF guard.cause <> '' THEN
            Controller_LastRefusal := CONCAT('Reset refused: ', guard.cause);
        ELSE
            Controller_TripCause := '';
            reset := TRUE;
        END_IF;
    END_IF;

    start := FALSE;
    IF Command_Start AND stage.phase = AtRest AND auto AND NOT must_stop AND NOT trip THEN
        IF riser.unswept_m > 0.0 THEN
            Controller_LastRefusal := 'Start refused: the riser is still being dumped';
        ELSE
            plan(hose_s := hose_s);
            start := TRUE;
        END_IF;
    END_IF;

    (* Run the chart. A stage that is done is left at once, and the next one works from the next cycle on. *)
    chart(start := start, stop := stop, trip := trip, reset := reset, working := auto AND NOT (start OR stop),
          uppz := plan.uppz, delay_s := plan.delay_s, hose_s := hose_s,
          sweep_m := riser.sweep_m, unswept_m := riser.unswept_m);
    IF stage.done THEN
        chart(working := FALSE);
    END_IF;

    (* Run the loops. In Manual the outputs are the operator's. *)
    IF auto THEN
        seabed(feeding := feeding);
        IF stage.phase = SpeedingUp OR stage.is_carrying THEN
            throttle();
        END_IF;
        (* Nodules that the flow no longer carries would plug the riser, so Z4 lets them out. *)
        Z4_Command := SEL(riser.unswept_m > 0.0 AND NOT stage.is_carrying AND Controller_AutoDump, 0.0, 100.0);
    END_IF;
END_PROGRAM


CONFIGURATION Ship
VAR_GLOBAL
    (* Transmitters, and whether each is sound *)
    Receiver_Pressure, Separator_Pressure, Outlet_Pressure, Mixer_Pressure, Mixer_AirFlow, Outlet_AirFlow,
    Outlet_WaterFlow, Outlet_SolidsFlow, Doser_SolidsFlow, SupplyPipe_Velocity, Hopper_Mass, Separator_Level : LREAL;
    Health_Receiver_Pressure, Health_Separator_Pressure, Health_Outlet_Pressure, Health_Mixer_Pressure,
    Health_Mixer_AirFlow, Health_Outlet_AirFlow, Health_Outlet_WaterFlow, Health_Outlet_SolidsFlow,
    Health_Doser_SolidsFlow, Health_SupplyPipe_Velocity, Health_Hopper_Mass, Health_Separator_Level : BOOL;

    (* Switches *)
    Z1_IsClosed, Z2_IsClosed, Z3_IsClosed, Z3_IsOpen, Compressor_Running, HosePump_Running,
    Power_Available, Subsea_LinkOk, Alarm_ControllerLost_Active : BOOL;

    (* The operator's commands, which are short pulses, and setpoints *)
    Command_Start, Command_Stop, Command_EmergencyStop, Command_Reset : BOOL;
    Controller_SimplifiedRestart, Controller_AutoDump : BOOL;
    Controller_Mode : STRING;
    Compressor_FlowSetpoint : LREAL;

    (* Outputs *)
    Z1_Command, Z2_Command, Z3_Command, Z4_Command, Collector_RateTrim, Doser_FeedLimit : LREAL;
    Compressor_Run, Collector_Run, HosePump_Run, Doser_Run : BOOL;

    (* Status *)
    Controller_State, Controller_StartKind, Controller_TripCause, Controller_LastRefusal : STRING;
    Controller_HopperDelay : LREAL;

    (* Design data, which the emulator fills in. For a real PLC, `airlift tags --format iec` gives their values. *)
    Design_water_depth_m, Design_supply_length_m, Design_lift_sweep_m, Design_supply_kg_m, Design_settling_m_s,
    Design_hose_length_m, Design_hose_velocity_m_s, Design_z2_stroke_s, Design_z3_stroke_s,
    Design_hopper_start_t, Design_hopper_high_t, Design_hopper_low_t, Design_hopper_fill_kg_s,
    Design_max_air_kg_s, Design_running_air_kg_s, Design_vent_air_kg_s, Design_feed_kg_s, Design_max_feed_kg_s,
    Design_separator_mpa, Design_mixer_static_mpa, Design_compressor_reach_mpa, Design_displaced_mpa,
    Design_working_receiver_mpa, Design_trip_receiver_mpa, Design_trip_separator_mpa, Design_trip_outlet_mpa,
    Design_running_velocity_m_s, Design_flushing_velocity_m_s, Design_feed_velocity_m_s, Design_low_velocity_m_s,
    Design_cutoff_velocity_m_s, Design_trip_velocity_m_s, Design_high_level_percent,
    Design_displacement_s, Design_switching_s, Design_bubble_rise_s : LREAL;

    (* The program's own *)
    meter : Readings;
    stage : StageInfo;
    cycle_s : LREAL;
END_VAR
RESOURCE Cpu ON PLC
    TASK Cyclic(INTERVAL := T#1s, PRIORITY := 0);
    PROGRAM Main WITH Cyclic : Airlift;
END_RESOURCE
END_CONFIGURATION
