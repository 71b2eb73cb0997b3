within ${package};
package Internal "The link to the compiled pack"
  extends Modelica.Icons.InternalPackage;

  class Instance "The state of every cell"
    extends ExternalObject;

    function constructor
      input Real parameters[:];
      output Instance instance;
    external "C" instance = ${library}_construct(parameters, size(parameters, 1))
      ${linking};
    end constructor;

    function destructor
      input Instance instance;
    external "C" ${library}_destruct(instance)
      ${linking};
    end destructor;
  end Instance;

  impure function read "The present outputs"
    input Instance instance;
    output Real outputs[${output_count}];
  external "C" ${library}_outputs(instance, outputs, size(outputs, 1))
    ${linking};
  end read;

  impure function advance "Take the step that ends now. Another call at this instant only gives the outputs again."
    input Instance instance;
    input Real now;
    input Real duration;
    input Real inputs[:];
    output Real outputs[${output_count}];
  external "C" ${library}_advance(instance, now, duration, inputs, size(inputs, 1), outputs, size(outputs, 1))
    ${linking};
  end advance;

  partial model PartialPack "The parameters, the outputs and the stepping"
    parameter Real sample_period(unit = "s", min = 1e-6) = ${sample_period} "The pack advances, and its outputs change, this often";
    ${parameters}
    ${outputs}
  protected
    parameter Real start_time(unit = "s", fixed = false);
    Instance instance = Instance({${parameter_values}});
    discrete Real held[${output_count}] "The outputs since the last sample";
    ${step_variables}
  initial equation
    start_time = time;
    held = read(instance);
  equation
    ${integrals}
    // Only values from before the event are used, so no output depends on an input at the same instant.
    when sample(start_time + sample_period, sample_period) then
      held = advance(instance, time, sample_period, {${input_values}});
      ${resets}
    end when;
    ${output_equations}
    annotation(Icon(coordinateSystem(extent = {{-100, -100}, {100, 100}}), graphics = {
      Rectangle(extent = {{-100, 100}, {100, -100}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Rectangle(extent = {{-60, 35}, {50, -35}}, fillColor = {70, 160, 110}, fillPattern = FillPattern.Solid),
      Rectangle(extent = {{50, 15}, {62, -15}}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 150}, {150, 110}}, textColor = {0, 0, 255}, textString = "%name")}));
  end PartialPack;
end Internal;
