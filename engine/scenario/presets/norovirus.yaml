title: Norovirus
disease:
  transmission:
    - {r0: 1.9}
    - "The middle of 1.8 to 2.0, community-wide (BMC Medicine, doi:10.1186/s12916-021-02153-8)"
  latent:
    - {distribution: gamma, days: 1.2, sd: 0.5}
    - "Assumed, from a median incubation of 1.2 days (Lee et al. 2013)"
  infectious:
    - {distribution: gamma, days: 2, sd: 1}
    - "Assumed"
  symptomatic:
    - 0.7
    - "Assumed"
  asymptomatic_infectiousness:
    - 0.05
    - "BMC Medicine, doi:10.1186/s12916-021-02153-8"
  immune:
    - 0.25
    - "BMC Medicine, doi:10.1186/s12916-021-02153-8"
  stay_home:
    - 0.5
    - "Assumed"
  hospital.admission:
    - 0.0055
    - "Derived from the US CDC's burden estimates"
  hospital.delay:
    - {days: 1}
    - "Assumed"
  hospital.stay:
    - {days: 3}
    - "Assumed"
  hospital.intensive_care:
    - 0.02
    - "Assumed"
  hospital.intensive_care_stay:
    - {days: 3}
    - "Assumed"
  fatality:
    - 0.0000315
    - "Derived from the US CDC's burden estimates, times the share who fall ill"
  reporting.detection:
    - 0.02
    - "Assumed"
  reporting.delay:
    - {days: 3}
    - "Assumed"
