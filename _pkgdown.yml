destination: site
template:
  bootstrap: 5

reference:
- title: Does my model fit, and where does it not?
  contents: [check_irt, irt_report, knit_results]
- title: Do items or raters depend on each other?
  contents:
  - q3_statistic
  - q3_post
  - q3_statistic.mfrm_fit
  - q3_statistic_hpcm
- title: Is the scale one-dimensional?
  contents:
  - subscore_residuals
  - martin_lof_test
  - RMdimMartinLofResiduals
  - RMdimMartinLof
- title: Who answered oddly?
  contents: [person_fit, plot_person_responses, lz, summary.irtcheck_lz]
- title: Which items misfit?
  contents: [item_fit, item_fit.mfrm_fit, infit_statistic, fit_statistic]
- title: How do I get my data or model in?
  contents:
  - wide_data
  - irt_draws
  - fit_irt
  - coef.irt_fit
  - fit_mfrm
  - mfrm-methods
  - diagnose_mfrm
  - hurdle_acat
- title: What can I try it on?
  contents: [simulate_responses, irt_example_fit]
- title: How large can it be?
  contents: [execution, limits]

articles:
- title: Guides
  navbar: ~
  contents: [irtcheck, brms-models, without-stan, moving]
