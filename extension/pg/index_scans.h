#pragma once

namespace errand::pg {

// While one lives, queries are planned with an index. A saved plan that was made for a table of one page
// would go on reading all of it as a transaction fills it, since nothing analyses the table meanwhile.
class IndexScans {
 public:
  IndexScans();
  ~IndexScans();
  IndexScans(const IndexScans&) = delete;
  IndexScans& operator=(const IndexScans&) = delete;

 private:
  bool allowed_whole_scans_;
};

}  // namespace errand::pg
