(* A frame for OpenPLC v3, with the emulator as its slave device: input registers from 4000, 82 of them, and holding
   registers to write from 4200, 20 of them. It keeps a running plant in production, and trips it.
   A register's place is %IW100 or %QW100 plus its offset in `airlift tags --format modbus-blocks`. *)

PROGRAM Airlift
  VAR
    Sim_Case AT %IW100 : UINT;
    Sim_Scan AT %IW101 : UINT;
    ControllerLost AT %IW102 : UINT;
    HopperMass AT %IW122 : INT;
    Z2_InForce AT %IW162 : INT;
    Compressor_InForce AT %IW167 : UINT;
    Mode AT %IW173 : UINT;
    EmergencyStop AT %IW179 : UINT;
    Reset AT %IW180 : UINT;

    Sim_CaseDone AT %QW100 : UINT;
    Sim_ScanDone AT %QW101 : UINT;
    Heartbeat AT %QW102 : UINT;
    Z1 AT %QW103 : INT;
    Z2 AT %QW104 : INT;
    Z3 AT %QW105 : INT;
    Z4 AT %QW106 : INT;
    RateTrim AT %QW107 : INT;
    FeedLimit AT %QW108 : INT;
    Compressor AT %QW109 : UINT;
    Collector AT %QW110 : UINT;
    HosePump AT %QW111 : UINT;
    Doser AT %QW112 : UINT;
    PresetMode AT %QW113 : UINT;
    StateCode AT %QW119 : UINT;
  END_VAR
  VAR
    Producing : BOOL;
    Tripped : BOOL;
  END_VAR
  VAR CONSTANT
    FULL : INT := 27648; (* the top of a tag's range *)
  END_VAR

  Heartbeat := Heartbeat + 1;
  IF Sim_Case = 0 OR (Sim_Case = Sim_CaseDone AND Sim_ScanDone = Sim_Scan + 1) THEN
    RETURN; (* there is no case, or this scan has been answered *)
  END_IF;

  IF Sim_Case <> Sim_CaseDone THEN (* start afresh, with the plant as it is *)
    Producing := Compressor_InForce <> 0;
    Tripped := FALSE;
    Z2 := Z2_InForce;
  END_IF;

  (* Your logic goes here. In lock-step, each pass is one simulated second: count passes, and use no TON. *)
  IF EmergencyStop <> 0 OR ControllerLost <> 0 THEN
    Producing := FALSE;
    Tripped := TRUE;
    Z2 := 0;
  ELSIF Reset <> 0 THEN
    Tripped := FALSE;
  END_IF;
  PresetMode := BOOL_TO_UINT(EmergencyStop <> 0); (* writes 0, which is Auto, to Controller.Mode *)
  Z1 := 0;
  Z3 := FULL;
  Z4 := SEL(Tripped, 0, FULL);
  RateTrim := FULL / 3 * 2; (* 100 of 150 % *)
  FeedLimit := FULL;
  Compressor := BOOL_TO_UINT(Producing);
  HosePump := Compressor;
  Doser := Compressor;
  Collector := BOOL_TO_UINT(Producing AND INT_TO_REAL(HopperMass) * 2000.0 / 27648.0 < 70.0);
  StateCode := SEL(Tripped, SEL(Producing, 0, 8), 14); (* Stopped, Running, Tripped *)

  Sim_CaseDone := Sim_Case;
  Sim_ScanDone := Sim_Scan + 1;
END_PROGRAM

CONFIGURATION Config0
  RESOURCE Res0 ON PLC
    TASK Main(INTERVAL := T#20ms, PRIORITY := 0);
    PROGRAM Instance0 WITH Main : Airlift;
  END_RESOURCE
END_CONFIGURATION
