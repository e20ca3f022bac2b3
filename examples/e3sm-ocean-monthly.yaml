# A starting point for E3SM's monthly ocean means, mpaso.hist.am.timeSeriesStatsMonthly.*.nc.
# Nobody has checked these bounds against your analysis. Try them on one file, and read `meshz report`.
#
# The default is lossless, so a variable that is not named stays exact, and a name that your run lacks is only
# a warning. The bounds are absolute where they can be, so that they are the same in every month.
default: lossless

# The area-weighted mean of every level stays as it is, so that drifts and budgets survive.
conserve: true

variables:
  # Budgets and transports are computed from these, and need them to close.
  "*_avg_layerThickness": lossless
  "*Tend*": lossless
  "*_avg_normal*Velocity": {abs: 1e-6}                # m/s

  "*_avg_activeTracers_temperature": {abs: 0.002}     # C
  "*_avg_activeTracers_salinity": {abs: 0.0005}       # PSU
  "*_avg_*ensity": {abs: 0.0005}                      # kg/m3
  "*_avg_ssh": {abs: 0.0002}                          # m
  "*_avg_pressureAdjustedSSH": {abs: 0.0002}          # m
  "*_avg_velocity*": {abs: 5e-5}                      # m/s
  "*_avg_*MLD": {abs: 0.1}                            # m
  "*_avg_windStress*": {abs: 1e-4}                    # N/m2

  # These span decades, so each value keeps to a fraction of itself.
  "*_avg_vert*TopOfCell": {pwrel: 1%}
  "*_avg_BruntVaisalaFreqTop": {pwrel: 0.5%}

  # This is far smaller in the deep, so each level gets a bound from its own range.
  "*_avg_kineticEnergyCell": {rel: 1e-4, per: level}

  "*_avg_*Flux*": {rel: 1e-5}
