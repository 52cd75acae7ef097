/** Held-out evidence of how well a simulator resembles the system that it was trained on. */
package accordion.evaluate;
