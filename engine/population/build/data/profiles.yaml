# What is assumed where a region's own tables are silent. The keys are those tables' headings.
# A profile is laid over the ones before it.

# City of Toronto, Neighbourhood Profiles, from Statistics Canada's 2016 Census: the city's totals.
toronto-2016: {
  female_0_4: 66105, female_5_9: 65680, female_10_14: 62165, female_15_19: 71285,
  female_20_24: 97330, female_25_29: 119040, female_30_34: 115675, female_35_39: 102240,
  female_40_44: 95860, female_45_49: 100065, female_50_54: 103670, female_55_59: 94660,
  female_60_64: 81600, female_65_69: 70180, female_70_74: 51285, female_75_79: 43430,
  female_80_84: 34965, female_85_plus: 42760, male_0_4: 69895, male_5_9: 69350, male_10_14: 64945,
  male_15_19: 74240, male_20_24: 97415, male_25_29: 113905, male_30_34: 108895, male_35_39: 94070,
  male_40_44: 86535, male_45_49: 90860, male_50_54: 98735, male_55_59: 88145, male_60_64: 72270,
  male_65_69: 60360, male_70_74: 42320, male_75_79: 32730, male_80_84: 25670, male_85_plus: 23255,
  household_size_1: 359955, household_size_2: 333425, household_size_3: 175720,
  household_size_4: 146580, household_size_5_plus: 97245, one_family: 653360, multi_family: 31600,
  non_family: 427975, married_couples: 481125, common_law_couples: 85030, lone_mothers: 128545,
  lone_fathers: 24055, children_0: 250085, children_1: 227465, children_2: 171925,
  children_3_plus: 69280
}

# Ages from the data published with Mistry et al., Nature Communications 12, 323 (2021).
ontario: {
  age_0_4: 697275, age_5_9: 706360, age_10_14: 763778, age_15_19: 842905, age_20_24: 829036,
  age_25_29: 818983, age_30_34: 807193, age_35_39: 843817, age_40_44: 920565, age_45_49: 1048319,
  age_50_54: 995071, age_55_59: 855312, age_60_64: 760774, age_65_69: 557636, age_70_74: 432864,
  age_75_79: 342375, age_80_84: 210484, age_85_plus: 216315
}
