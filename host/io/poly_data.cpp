#include "host/io/poly_data.hpp"

#include <vtkCellArray.h>
#include <vtkCellData.h>
#include <vtkDoubleArray.h>
#include <vtkPointData.h>
#include <vtkPolyData.h>
#include <vtkXMLPolyDataWriter.h>

#include "host/util/errors.hpp"

namespace riprap {

namespace {

vtkSmartPointer<vtkDoubleArray> to_vtk(const DataArray& from) {
  auto array = vtkSmartPointer<vtkDoubleArray>::New();
  array->SetName(from.name.c_str());
  array->SetNumberOfComponents(from.components);
  array->SetNumberOfValues(static_cast<vtkIdType>(from.values.size()));
  std::copy(from.values.begin(), from.values.end(), array->GetPointer(0));
  return array;
}

}  // namespace

std::string vtp_text(const PolyData& data) {
  const vtkNew<vtkPolyData> poly;
  const vtkNew<vtkPoints> points;
  points->SetData(to_vtk(data.points));
  poly->SetPoints(points);

  const vtkNew<vtkCellArray> cells;
  vtkIdType point = 0;
  for (const std::int64_t end : data.cell_ends) {
    cells->InsertNextCell(static_cast<int>(end - point));
    for (; point < end; ++point) cells->InsertCellPoint(point);
  }
  if (data.kind == PolyData::Cells::vertices) poly->SetVerts(cells);
  if (data.kind == PolyData::Cells::lines) poly->SetLines(cells);
  if (data.kind == PolyData::Cells::polygons) poly->SetPolys(cells);
  for (const DataArray& array : data.point_data) poly->GetPointData()->AddArray(to_vtk(array));
  for (const DataArray& array : data.cell_data) poly->GetCellData()->AddArray(to_vtk(array));

  const vtkNew<vtkXMLPolyDataWriter> writer;
  writer->SetInputData(poly);
  writer->SetDataModeToBinary();
  writer->SetHeaderTypeToUInt64();
  writer->SetCompressionLevel(1);
  writer->WriteToOutputStringOn();
  if (writer->Write() == 0) throw RunError("VTK failed to write a frame");
  return writer->GetOutputString();
}

}  // namespace riprap
