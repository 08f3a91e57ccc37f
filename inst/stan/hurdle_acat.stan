  /* Log-probability of one response under the hurdle partial credit model
   *   y: the score, from 0
   *   mu: the linear predictor of severity
   *   hu: the probability of 0
   *   thres: the item's thresholds between the scores from 1 upward
   */
  real hurdle_acat_item_lpmf(int y, real mu, real hu, vector thres) {
    if (y == 0) {
      return log(hu);
    } else {
      vector[num_elements(thres) + 1] logits
        = append_row(0, cumulative_sum(mu - thres));
      return log1m(hu) + logits[y] - log_sum_exp(logits);
    }
  }
  /* brms calls one of the next two, depending on its version
   *   thres: the thresholds of all items
   *   j: where the item's thresholds start and end
   */
  real hurdle_acat_lpmf(int y, real mu, real hu, real unused,
                        vector thres, array[] int j) {
    return hurdle_acat_item_lpmf(y | mu, hu, thres[j[1]:j[2]]);
  }
  real hurdle_acat_merged_lpmf(int y, real mu, real hu,
                               vector thres, array[] int j,
                               vector same_thres, array[] int same_j) {
    return hurdle_acat_item_lpmf(y | mu, hu, thres[j[1]:j[2]]);
  }
