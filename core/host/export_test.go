package host

var LargestReply = &largestReply
