within ${package};
package Examples
  extends Modelica.Icons.ExamplesPackage;

  model Drive "A car drives the WLTC class 3b"
    extends Modelica.Icons.Example;
    parameter String table = Modelica.Utilities.Files.loadResource("modelica://${package}/Resources/Data/cycle.txt");
    Modelica.Blocks.Sources.CombiTimeTable speed(
      tableOnFile = true, tableName = "cycle", fileName = table, columns = {2},
      extrapolation = Modelica.Blocks.Types.Extrapolation.HoldLastPoint)
      annotation(Placement(transformation(extent = {{-80, 20}, {-60, 40}})));
    Modelica.Blocks.Sources.CombiTimeTable acceleration(
      tableOnFile = true, tableName = "cycle", fileName = table, columns = {3},
      smoothness = Modelica.Blocks.Types.Smoothness.ConstantSegments,
      extrapolation = Modelica.Blocks.Types.Extrapolation.HoldLastPoint)
      annotation(Placement(transformation(extent = {{-80, -40}, {-60, -20}})));
    Car car(
      ${car_parameters},
      pack_delay = pack.sample_period,
      target_speed = speed.y[1],
      target_acceleration = acceleration.y[1],
      grade = 0,
      switched_on = 1,
      power = pack.power)
      annotation(Placement(transformation(extent = {{-30, -10}, {-10, 10}})));
    SignalPack pack(use_control_mode = true, use_power_demand = true,
      use_vibration_amplitude = true, use_vibration_frequency = true)
      annotation(Placement(transformation(extent = {{20, -30}, {80, 30}})));
  equation
    pack.current = 0;
    pack.control_mode = 1;
    pack.power_demand = car.power_demand;
    pack.vibration_amplitude = car.vibration_amplitude;
    pack.vibration_frequency = car.vibration_frequency;
    annotation(experiment(StopTime = ${cycle_duration}, Interval = 1));
  end Drive;

  model Discharge "The pack drives a resistor at about 1C, and warms its housing"
    extends Modelica.Icons.Example;
    Pack pack(sample_period = 1)
      annotation(Placement(transformation(extent = {{-30, -30}, {30, 30}})));
    Modelica.Electrical.Analog.Basic.Resistor load(R = ${load_resistance})
      annotation(Placement(transformation(extent = {{10, 50}, {-10, 70}})));
    Modelica.Electrical.Analog.Basic.Ground ground
      annotation(Placement(transformation(extent = {{-70, 20}, {-50, 40}})));
    Modelica.Thermal.HeatTransfer.Components.HeatCapacitor housing(C = ${housing_capacity}, T(start = 298.15, fixed = true))
      annotation(Placement(transformation(extent = {{40, -60}, {60, -40}})));
  equation
    connect(pack.p, load.p) annotation(Line(points = {{18, 30}, {18, 60}, {10, 60}}, color = {0, 0, 255}));
    connect(load.n, pack.n) annotation(Line(points = {{-10, 60}, {-18, 60}, {-18, 30}}, color = {0, 0, 255}));
    connect(ground.p, pack.n) annotation(Line(points = {{-60, 40}, {-18, 40}, {-18, 30}}, color = {0, 0, 255}));
    connect(pack.heatPort, housing.port) annotation(Line(points = {{0, -30}, {0, -60}, {50, -60}}, color = {191, 0, 0}));
    annotation(experiment(StopTime = 1800, Interval = 1));
  end Discharge;
end Examples;
