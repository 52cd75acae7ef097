/** Fits a simulator to a log: the losses, and a trainer for each part of the model. */
package accordion.train;
