title: COVID-19, ancestral strain
disease:
  transmission:
    - {r0: 2.5}
    - "US CDC planning scenarios, spring 2020"
  latent:
    - {distribution: lognormal, days: 4.5, sd: 1.5}
    - "Covasim's parameters (Kerr et al.)"
  infectious:
    - {distribution: lognormal, days: 8, sd: 2}
    - "Covasim's parameters (Kerr et al.)"
  presymptomatic:
    - {distribution: lognormal, days: 1.1, sd: 0.9}
    - "Covasim's parameters (Kerr et al.)"
  symptomatic:
    - {0-9: 0.5, 10-19: 0.55, 20-29: 0.6, 30-39: 0.65, 40-49: 0.7, 50-59: 0.75, 60-69: 0.8, 70-79: 0.85, 80-89: 0.9, 90+: 0.9}
    - "Covasim's parameters (Kerr et al.)"
  asymptomatic_infectiousness:
    - 1
    - "Covasim's parameters (Kerr et al.)"
  susceptibility:
    - {0-9: 0.34, 10-19: 0.67, 20-59: 1, 60-69: 1.24, 70+: 1.47}
    - "Covasim's parameters (Kerr et al.)"
  dispersion:
    - 0.45
    - "Covasim's parameters (Kerr et al.)"
  stay_home:
    - 0.5
    - "Assumed"
  hospital.admission:
    - {0-9: 0.001, 10-19: 0.003, 20-29: 0.012, 30-39: 0.032, 40-49: 0.049, 50-59: 0.102, 60-69: 0.166, 70-79: 0.243, 80-89: 0.273, 90+: 0.273}
    - "Derived from Covasim's parameters (Kerr et al.)"
  hospital.delay:
    - {distribution: lognormal, days: 6.6, sd: 4.9}
    - "Covasim's parameters (Kerr et al.)"
  hospital.stay:
    - {days: 5}
    - "US CDC planning scenarios, spring 2020, at second hand"
  hospital.intensive_care:
    - {0-9: 0.06, 10-19: 0.0485, 20-29: 0.05, 30-39: 0.05, 40-49: 0.063, 50-59: 0.122, 60-69: 0.274, 70-79: 0.432, 80-89: 0.709, 90+: 0.709}
    - "Derived from Covasim's parameters (Kerr et al.)"
  hospital.intensive_care_stay:
    - {days: 10}
    - "US CDC planning scenarios, spring 2020, at second hand"
  fatality:
    - {0-9: 0.00002, 10-19: 0.00002, 20-29: 0.0001, 30-39: 0.00032, 40-49: 0.00098, 50-59: 0.00265, 60-69: 0.00766, 70-79: 0.02439, 80-89: 0.08292, 90+: 0.1619}
    - "Covasim's parameters (Kerr et al.)"
  reporting.detection:
    - 0.4
    - "Assumed"
  reporting.delay:
    - {days: 4}
    - "Assumed"
measures:
  vaccinate:
    - {efficacy: 0, delay_days: 7, second_dose: {after_days: 21, efficacy: 0, against_illness: 0.95}}
    - "Polack et al. 2020, New England Journal of Medicine. No effect on infection, or of one dose, is assumed"
