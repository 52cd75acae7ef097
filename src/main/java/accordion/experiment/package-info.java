/** Answers to "what if we ship this policy?": comparisons, sweeps and off-policy estimates. */
package accordion.experiment;
