within ${package};
model Pack "The pack with electrical pins and a heat port"
  // The circuit sets the current, so the pack cannot limit it.
  extends Internal.PartialPack(final protection = false);
  Modelica.Electrical.Analog.Interfaces.PositivePin p
    annotation(Placement(transformation(extent = {{50, 90}, {70, 110}})));
  Modelica.Electrical.Analog.Interfaces.NegativePin n
    annotation(Placement(transformation(extent = {{-70, 90}, {-50, 110}})));
  Modelica.Thermal.HeatTransfer.Interfaces.HeatPort_a heatPort "The surroundings of the cells; it must be connected"
    annotation(Placement(transformation(extent = {{-10, -110}, {10, -90}})));
  ${ports}
equation
  p.i + n.i = 0;
  p.v - n.v = source_voltage + source_resistance * p.i;
  heatPort.Q_flow = -heat_to_ambient;
  ${port_equations}
end Pack;
