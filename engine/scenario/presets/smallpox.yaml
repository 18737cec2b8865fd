title: Smallpox
disease:
  transmission:
    - {r0: 5}
    - "Assumed, within 3.4 to 5.8 (Nature, doi:10.1038/414748a)"
  latent:
    - {distribution: normal, days: 15, sd: 2}
    - "Cheng, Crary, Ray and Adams's small-world model"
  infectious:
    - {distribution: normal, days: 7, sd: 1}
    - "Cheng, Crary, Ray and Adams's small-world model"
  dispersion:
    - 0.37
    - "Lloyd-Smith et al. 2005"
  stay_home:
    - 0.5
    - "Assumed"
  hospital.admission:
    - 0.7
    - "Assumed"
  hospital.delay:
    - {days: 4}
    - "Assumed"
  hospital.stay:
    - {days: 18}
    - "Assumed"
  hospital.intensive_care:
    - 0.3
    - "Assumed"
  hospital.intensive_care_stay:
    - {days: 10}
    - "Assumed"
  fatality:
    - 0.3
    - "The upper figure of WHO Africa"
  reporting.detection:
    - 0.95
    - "Assumed"
  reporting.delay:
    - {days: 3}
    - "Assumed"
measures:
  vaccinate:
    - {efficacy: 0.95, protection: all_or_nothing, delay_days: 10}
    - "Efficacy from a smallpox vaccine fact sheet; delay assumed"
