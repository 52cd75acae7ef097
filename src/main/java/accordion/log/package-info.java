/** Reads, cleans and writes logs of impressions, and splits them into visits. */
package accordion.log;
