/** The batched thinning engine, which plays users' futures under a policy. */
package accordion.simulate;
