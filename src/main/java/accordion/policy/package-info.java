/** What a recommender is told and must answer, and the factory of the built-in ones. */
package accordion.policy;
