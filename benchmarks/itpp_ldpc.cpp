// Times IT++'s sum-product decoder for benchmarks/codes.py.
// Input: rows, columns, ones, frames, iterations, early stop; each one's row and column; the LLRs.
// Output: CPU seconds of decoding alone, then each frame's decisions on a line.
#include <itpp/itcomm.h>

#include <ctime>
#include <iostream>
#include <vector>

int main() {
  int rows, columns, ones, frames, iterations, early_stop;
  std::cin >> rows >> columns >> ones >> frames >> iterations >> early_stop;
  itpp::LDPC_Parity matrix(rows, columns);
  for (int one = 0, row, column; one < ones; ++one) {
    std::cin >> row >> column;
    matrix.set(row, column, 1);
  }
  itpp::LDPC_Code code(&matrix);
  code.set_exit_conditions(iterations, early_stop, false);

  std::vector<itpp::QLLRvec> inputs, outputs(frames);
  itpp::vec llrs(columns);
  for (int frame = 0; frame < frames; ++frame) {
    for (int column = 0; column < columns; ++column) std::cin >> llrs[column];
    inputs.push_back(code.get_llrcalc().to_qllr(llrs));
  }

  const std::clock_t start = std::clock();
  for (int frame = 0; frame < frames; ++frame) code.bp_decode(inputs[frame], outputs[frame]);
  std::cout << double(std::clock() - start) / CLOCKS_PER_SEC << '\n';
  for (const auto& posterior : outputs) {
    for (int column = 0; column < columns; ++column) std::cout << (posterior[column] < 0);
    std::cout << '\n';
  }
}
