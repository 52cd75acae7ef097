/** Recommenders, and how a slate is drawn from their scores. */
package accordion.policy;
