// Package sivf is exact spherical k-means for large sparse data.
//
// [Fit] runs the whole algorithm, and gives a [Model]. Package corpus reads files
// and text into rows for it. For a loop of your own there is the assignment step
// alone: a [Stepper] assigns the same rows again and again, and an [Assigner] any rows.
//
// The same rows, options and seed give the same labels and centroids, bit for
// bit, for every kernel, algorithm, thread count and processor. Rows are scaled
// to unit length; each goes to the centroid with the highest dot product, and
// ties to the lowest cluster. No function changes the caller's data, unless
// [Options.InPlace] allows it.
package sivf
